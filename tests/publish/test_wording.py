"""The documents' two languages say the same things, and know every code and message."""

import ast
import re
from pathlib import Path
from typing import get_args

import pytest

from tarifa import actuarial
from tarifa.plans.basis import _KEYS
from tarifa.publish.reports.technical_notes.document import file_names
from tarifa.publish.reports.wording import Words, catalogue, in_spanish, number
from tarifa.settings import Plan
from tarifa.settings.valuation import Adequacy
from tarifa.warehouse.declarations import STAGES


@pytest.mark.parametrize("name", ["report", "note", "rate_book", "reserves"])
def test_both_languages_have_the_same_gaps(name):
    for key, (english, spanish) in catalogue(name).items():
        assert set(re.findall("{.*?}", english)) == set(re.findall("{.*?}", spanish)), key


def test_every_code_has_a_name():
    terms, note = catalogue("terms"), catalogue("note")
    assert set(terms["assumption"]) == {*_KEYS, "commission"}
    assert set(terms["scenario"]) == {"base", *dict(Adequacy().shocks)}
    assert tuple(terms["stage"]) == STAGES
    # A short-term plan has no technical note.
    for prefix, codes in [
        ("kind", Plan.model_fields["kind"].annotation),
        ("reserve", actuarial.ReserveMethod),
        ("valuation", Plan.model_fields["valuation"].annotation),
        ("expense", Plan.model_fields["expense_reserve"].annotation),
        ("method", actuarial.PricingMethod),
    ]:
        assert {f"{prefix}_{code}" for code in get_args(codes) if code != "short_term"} <= set(note)


def stated_messages():
    """Each text that the stages pass to `warn` or `SkipStep`, with a known word in its gaps."""
    for path in Path(actuarial.__file__).parents[1].rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and ast.unparse(call.func).endswith(
                (".warn", "SkipStep")
            ):
                text = call.args[-1]
                parts = text.values if isinstance(text, ast.JoinedStr) else [text]
                message = "".join(
                    p.value if isinstance(p, ast.Constant) else "claims" for p in parts
                )
                if not re.search("^claims There are|readclaims", message):  # built of several
                    yield message
            if isinstance(call, ast.Call) and ast.unparse(call.func) == "Caution":
                yield ast.literal_eval(call.args[-1]).format(1)


def test_every_warning_and_skip_has_its_spanish():
    messages = list(stated_messages())
    assert len(messages) > 60
    assert [message for message in messages if not in_spanish(message)] == []


def test_messages_are_translated_in_parts_and_names_are_left_alone():
    english = (
        "claims is not priced: it has no expenses, from a study or a setting; there are no claims"
    )
    assert Words("es").message(english) == (
        "claims no se tarifica: no tiene gastos, ni de un estudio ni de la configuración; "
        "no hay siniestros"
    )
    assert Words("es").message("Something new.") == "Something new."


def test_numbers_and_plurals():
    assert [number(-0.001, 2, "+"), number(-1234.5, 1)] == ["0.00", "\u22121,234.5"]
    counted = [Words("es", "note")("commissions", years=years) for years in (1, 2)]
    assert [text.split()[3] for text in counted] == ["año", "años"]


def test_no_plans_note_takes_anothers_file_or_leaves_the_folder():
    names = file_names(["DOT20", "ov", "OV", "../x", "a/x", "CON", "ñ" * 300])
    assert names["DOT20"] == "DOT20.html"
    assert len({name.lower() for name in names.values()} - {"con.html"}) == 7
    assert all(re.fullmatch(r"[\w-]{1,60}\.html", name) for name in names.values())
