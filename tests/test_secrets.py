"""The webhook's address and Spark's properties stay in company.toml."""

import tomllib

import pytest

from tarifa.settings.secrets import without_secrets

URL = "https://chat.example.com/hooks/SECRET"
SPELLINGS = [
    f'[notify]\nwebhook = "{URL}"\nevents = "breach"',
    f'notify.webhook = "{URL}" # was SECRET\nnotify.events = "breach"',
    f"'notify' . \"web\\u0068ook\" = '{URL}'\nnotify.events = 'breach'",
    f'notify = {{ webhook = "{URL}", events = [\n"breach", # ]\n] }}',
    f'notify = {{ webhook = "{URL}" }}',
    f'[ "notify" ]\nwebhook = """\n{URL[:12]}\\\n  {URL[12:]}"""\nevents = ["breach"]',
    f"[notify]\nwebhook = '''\n{URL}'''\n# the old one: {URL}",
    f'# [notify]\n# webhook = "{URL}"',
    'notify.webhook_variable = "SECRET"',
    '[engine]\nname = "duckdb"\nspark_config = { "a.key" = "SECRET" }',
    'engine.spark_config."a.key" = "SECRET"\nengine.spark_config.b = "x"\nengine.name = "duckdb"',
    'engine = { spark_config.key = """SECRET\n[x]""""", spark_master = "ñ\\"😀\\u007f" }',
    '[engine.spark_config]\n"a.key" = "SECRET"\n# "b.key" = "SECRET"\nb = \'\\\'',
]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_only_the_secrets_go_and_no_line_moves(spelling, newline):
    start = 'name = """A # [notify]\nwebhook = "x" """ # ours\n'.replace("\n", newline)
    end = "\n[study]\nyears = 3 # see https://example.com/study".replace("\n", newline)
    text = start + spelling.replace("\n", newline) + end
    public = without_secrets(text)
    assert "SECRET" not in public
    assert public.startswith(start) and public.endswith(end)
    assert public.count(newline) == text.count(newline)
    expected, found = tomllib.loads(text), tomllib.loads(public)
    for section in ("notify", "engine"):
        given, kept = expected.pop(section, {}), found.pop(section, {})
        assert kept.pop("spark_config", {}) == {}
        assert kept == {k: v for k, v in given.items() if not k.startswith(("web", "spark_c"))}
    assert found == expected
    assert without_secrets(public) == public
