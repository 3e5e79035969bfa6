"""The manual's examples run, and its lists are complete."""

import doctest
import re
from pathlib import Path
from typing import get_args

import pytest

from tarifa.schema import TABLES
from tarifa.settings import Company, parse
from tests.harness import loaded

ROOT = Path(__file__).parent.parent


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", page(name), flags=re.DOTALL)
    assert found
    return found


def keys(model):
    for name, field in model.model_fields.items():
        parts = (field.annotation, *get_args(field.annotation))
        sections = [part for part in parts if hasattr(part, "model_fields")]
        yield from keys(sections[0]) if sections else [name]


def test_the_notebook_example():
    result = doctest.testfile(str(ROOT / "docs" / "pricing.md"), False, encoding="utf-8")
    assert (result.failed, result.attempted > 0) == (0, True)


def test_the_settings_example_is_valid_and_every_key_is_described():
    (example,) = blocks("docs/settings.md", "toml")
    assert parse(Company, "company.toml", example).plans
    assert set(keys(Company)) <= set(re.findall(r"(\w+)`", page("docs/settings.md")))


def test_the_queries_run_and_every_table_is_described(tmp_path):
    build = loaded(tmp_path)
    for query in blocks("docs/warehouse.md", "sql"):
        assert len(build.frame(query).columns) == 2
    listed = set(re.findall(r"`(\w+\.\w+)`", page("docs/warehouse.md").split("## Tables")[1]))
    assert listed == {str(table) for table in TABLES if table.published}


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\(([^)#]+)", path.read_text(encoding="utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []
