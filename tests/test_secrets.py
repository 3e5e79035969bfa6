"""The webhook's address and Spark's properties stay in company.toml."""

import tomllib
import traceback

import pytest

from tarifa.errors import DataError
from tarifa.settings import SettingError, read_settings
from tarifa.settings.secrets import without_secrets
from tests.harness import HEAD, loaded, write_company

URL = "https://chat.example.com/hooks/SECRET"
TRIANGLE = "origin,1,2\n2023,100,150\n2024,120,\n"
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


@pytest.mark.parametrize(
    ("line", "key"),
    [
        ('notify.webhook = "chat.example.com/SECRET"', "notify.webhook"),
        ('notify.webhook = "https://[SECRET]/x"', "notify.webhook"),
        (f'notify.webhook = ["{URL}"]', "notify.webhook"),
        (f'notify.webhook_variable = "{URL}"', "notify.webhook_variable"),
        (f'notify = {{ webhook = "{URL}", webhook_variable = "A" }}', "notify"),
        (f'notify = "{URL}"', "notify"),
        (f'notify = [{{ webhook = "{URL}" }}]', "notify"),
        (f'notify.webhok = "{URL}"', "notify.webhok"),
        (f'plans.webhook = "{URL}"', "plans.webhook"),
        ('engine.spark_config = "key=SECRET"', "engine.spark_config"),
        ('engine.spark_config.key = ["SECRET"]', "engine.spark_config.key"),
        ('engine.spark_config.a.key = "SECRET"', "engine.spark_config.a"),
    ],
)
def test_an_error_names_the_line_without_quoting_it(tmp_path, line, key):
    with pytest.raises(DataError, match=f"line 3: {key}:") as caught:
        read_settings(write_company(tmp_path, HEAD + line))
    error = caught.value
    while error:  # Dagster logs the whole chain
        assert "SECRET" not in "".join(traceback.format_exception_only(error))
        error = error.__context__


def test_the_build_has_no_secret_and_spark_still_gets_its_properties(tmp_path):
    from tarifa.assets.close import Close
    from tarifa.assets.metadata import materialized

    settings = (
        f'notify.webhook = """\n{URL}"""\nengine.spark_config.key = "SECRET"\nstudy.years = 3'
    )
    build = loaded(tmp_path, HEAD + settings, triangles__a=TRIANGLE)
    (shown,) = materialized(build, ["raw.settings"])
    assert "Test Life" in str(shown.metadata["preview"])
    assert "SECRET" not in f"{shown.metadata} {build.records('from raw.settings')}"
    assert "line 6" in str(build.written_settings().error([SettingError(["study", "years"], "x")]))
    close = Close(company=str(tmp_path), out=str(tmp_path / "out"), engine="spark")
    assert close.engine_over(build.company.engine).spark_config == {"key": "SECRET"}
