"""Every message of the source has a key, and every key its Spanish."""

import pytest
from babel.messages.pofile import read_po

from tarifa.messages.catalogues import translations
from tarifa.pipelines.cli import main
from tests.harness import some
from tests.messages import sources
from tests.pages import ROOT

FILES = some(sources.files(sources.FOLDERS))


def test_every_key_has_its_spanish_with_the_same_gaps():
    assert [fault for path in FILES for fault in sources.faults(path)] == []


def test_no_english_is_said_without_a_key():
    assert [text for path in FILES for text in sources.unmarked(path)] == []


def test_the_checks_find_a_text_and_a_key_that_were_forgotten(tmp_path):
    path = tmp_path / "new.py"
    path.write_text('print(f"The file {name} is wrong.")\ntr("Not in any catalogue")\n')
    assert (len(list(sources.unmarked(path))), len(list(sources.faults(path)))) == (1, 1)


def test_the_catalogues_hold_no_key_that_is_not_used():
    used = {texts[0] for path in FILES for _, texts, _ in sources.calls(path)}
    assert set(translations("es")) - used == set()


def test_a_key_has_one_spanish_in_all_the_catalogues():
    found = {}
    for path in (ROOT / "tarifa/messages/es").glob("*.po"):
        with path.open("rb") as file:
            for entry in read_po(file):
                found.setdefault(entry.id, set()).add(entry.string)
    assert {key: texts for key, texts in found.items() if key and len(texts) > 1} == {}


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("run --help", "muestra esta ayuda"),
        ("sign mine", "faltan estos argumentos: --by"),
        ("run --as-of ayer", "argumento --as-of: 'ayer' no es una fecha"),
        ("read x --as polizas", "'polizas' no es una opción"),
        ("init mine --starter --seed 0", "--starter no admite"),
    ],
)
def test_help_and_wrong_usage_in_spanish(capsys, arguments, said):
    with pytest.raises(SystemExit):
        main([*arguments.split(), "--language=es"])
    printed = "".join(capsys.readouterr())
    assert said in printed
    assert printed.startswith("uso: ")


def test_the_flag_outranks_the_companys_language(tmp_path, capsys):
    (tmp_path / "company.toml").write_text('reports.language = "es"\nname = [')
    assert main(["run", str(tmp_path)]) == main(["run", str(tmp_path), "--language", "en"]) == 1
    errors = capsys.readouterr().err
    assert errors.index("queda como estaba") < errors.index("is as it was")
