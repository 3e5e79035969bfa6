"""The manual's examples run, and its lists are complete."""

import doctest
import re
import runpy
import shlex
import subprocess

import pytest

from tarifa.pipelines.arguments import command_line
from tarifa.pipelines.cli import main
from tarifa.publish.dictionary import dictionary
from tarifa.reserves.factors import fackler_failures, write_factors
from tarifa.reserves.funds import write_funds
from tarifa.settings import Company, parse
from tarifa.settings.parsing import sections_in
from tests.harness import HEAD, loaded, priced, some
from tests.pages import ROOT, blocks, page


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
    build = priced(tmp_path, blocks("docs/assumptions.md", "toml")[-1])
    assert build.frame("from assumptions.basis where origin = 'override'").reason.nunique() == 3


def test_the_pricing_page_prices_and_quotes_as_it_shows(tmp_path, capsys):
    build = priced(tmp_path, "".join(blocks("docs/pricing.md", "toml")))
    assert set(build.frame("from pricing.rates").plan) == set(build.company.plans)
    for query in some(blocks("docs/pricing.md", "sql")):
        assert len(build.frame(query))
    (session,) = blocks("docs/pricing.md", "console")
    command, *shown = session.splitlines()
    assert main([*command.replace("mine", str(tmp_path)).split()[2:], "--out", str(tmp_path)]) == 0
    assert capsys.readouterr().out.splitlines()[: len(shown)] == shown


def test_the_queries_run(tmp_path):
    build = loaded(tmp_path)
    for name in ("warehouse", "studies", "reserves", "adequacy"):
        for query in some(blocks(f"docs/{name}.md", "sql")):
            assert len(build.frame(query).columns) >= 2


def test_the_dictionary_is_current():
    assert page("docs/dictionary.md") == dictionary() + "\n", "run `make dictionary`"


def test_the_settings_on_other_pages_are_valid():
    for name in ("inputs", "extracts", "load", "service", "performance"):
        for example in some(blocks(f"docs/{name}.md", "toml")):
            assert parse(Company, "company.toml", HEAD + example).model_fields_set > {
                "name",
                "as_of",
            }


@pytest.mark.parametrize(
    "path",
    [*sorted(ROOT.glob("README*.md")), *sorted(ROOT.glob("docs/*.md"))],
    ids=lambda p: p.name,
)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\(([^)#]+)", path.read_text(encoding="utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_the_files_on_a_figures_way_exist():
    walk = page("docs/architecture.md").split("## One figure")[1].split("\n## ")[0]
    names = re.findall(r"`([\w/]+\.(?:py|sql))`", walk)
    homes = [ROOT / "tarifa", ROOT / "dbt_project" / "models", ROOT]
    assert len(names) > 15
    assert [name for name in names if not any((home / name).exists() for home in homes)] == []


def test_the_lineage_picture_is_current():
    drawn = runpy.run_path(str(ROOT / "docs/images/lineage.py"))["picture"]()
    assert page("docs/images/lineage.svg") == drawn, "run `make lineage`"


@pytest.mark.parametrize("name", ["README.md", "README.es.md"])
def test_the_readmes_make_commands_are_tarifas(name):
    tried = []
    for line in "".join(blocks(name, "bash")).splitlines():
        make = [*shlex.split(line, comments=True), "--dry-run", "--no-print-directory"]
        printed = subprocess.run(make, cwd=ROOT, capture_output=True, text=True, check=True).stdout
        program, *arguments = shlex.split(printed.splitlines()[-1])
        if program.endswith("tarifa"):
            options = command_line().parse_args(arguments)
            tried.append((options.command, options.company, options.language))
    assert tried == [("run", None, "es" if ".es." in name else None), ("ui", None, None)]
