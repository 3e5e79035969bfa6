"""The manual's examples run, and its lists are complete."""

import doctest
import re
from pathlib import Path

import pytest

from tarifa.pipelines.cli import main
from tarifa.schema import TABLES
from tarifa.settings import Company, parse
from tarifa.settings.parsing import sections_in
from tarifa.stages.factors import fackler_failures, write_factors
from tarifa.stages.funds import write_funds
from tests.harness import HEAD, loaded, priced

ROOT = Path(__file__).parent.parent


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", page(name), flags=re.DOTALL)
    assert found
    return found


def keys(model):
    for name, field in model.model_fields.items():
        yield name
        for section in sections_in(field.annotation):
            yield from keys(section)


@pytest.mark.parametrize("name", ["plans.md", "pricing.md"])
def test_the_notebook_examples(name):
    result = doctest.testfile(str(ROOT / "docs" / name), False, encoding="utf-8")
    assert (result.failed, result.attempted > 0) == (0, True)


def test_the_settings_example_is_valid_and_every_key_is_described():
    (example,) = blocks("docs/settings.md", "toml")
    assert parse(Company, "company.toml", example).plans
    assert set(keys(Company)) <= set(re.findall(r"(\w+)(?=[`.])", page("docs/settings.md")))


def test_every_plan_on_the_plans_page_is_valued(tmp_path):
    build = loaded(tmp_path, HEAD + "".join(blocks("docs/plans.md", "toml")))
    write_factors(build)
    write_funds(build)
    assert set(build.frame("from reserves.factors").plan) == set(build.company.plans)
    assert fackler_failures(build) == 0


def test_the_overrides_on_the_assumptions_page_publish_their_reasons(tmp_path):
    build = priced(tmp_path, *blocks("docs/assumptions.md", "toml"))
    assert build.frame("from assumptions.basis where origin = 'override'").reason.nunique() == 3


def test_the_pricing_page_prices_and_quotes_as_it_shows(tmp_path, capsys):
    build = priced(tmp_path, "".join(blocks("docs/pricing.md", "toml")))
    assert set(build.frame("from pricing.rates").plan) == set(build.company.plans)
    for query in blocks("docs/pricing.md", "sql"):
        assert len(build.frame(query))
    (session,) = blocks("docs/pricing.md", "console")
    command, *shown = session.splitlines()
    assert main([*command.replace("mine", str(tmp_path)).split()[2:], "--out", str(tmp_path)]) == 0
    assert capsys.readouterr().out.splitlines()[: len(shown)] == shown


def test_the_queries_run_and_every_table_is_described(tmp_path):
    build = loaded(tmp_path)
    for name in ("warehouse", "studies", "reserves", "adequacy"):
        for query in blocks(f"docs/{name}.md", "sql"):
            assert len(build.frame(query).columns) >= 2
    listed = set(re.findall(r"`(\w+\.\w+)`", page("docs/warehouse.md").split("## Tables")[1]))
    assert listed == {str(table) for table in TABLES if table.published}


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\(([^)#]+)", path.read_text(encoding="utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []
