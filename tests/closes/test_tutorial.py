"""The tutorial and the README, followed in both languages."""

import re
from contextlib import chdir

import pytest

from tests.harness import Close, quickly
from tests.pages import Page, page
from tests.reader import follow

pytestmark = pytest.mark.slow

PAGES = {"en": "docs/tutorial.md", "es": "docs/tutorial.es.md"}
ENGLISH = re.compile(r"\b(the|of|and|is|are|with|for|from|not|at|to)\b")


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """By language, the reader's folder and the result of each command."""
    found = {}
    for language, name in PAGES.items():
        with chdir(folder := tmp_path_factory.mktemp(language)), quickly(documents=True):
            found[language] = folder, follow(name)
    return found


@pytest.mark.parametrize(
    ("language", "untested"), [("en", "NOT all tested"), ("es", "NO todas probadas")]
)
def test_what_the_prose_says_holds(followed, language, untested):
    folder, results = followed[language]
    text = page(PAGES[language])
    closes = [r.stdout for r in results if r.args[0] == "run" and not r.returncode]
    assert untested in text
    assert [untested in printed for printed in closes] == [True, True, False]
    result = Close(folder / "out", "")
    assert (result.skipped(), result.value("select count(*) from audit.warnings")) == ({}, 1)
    assert result.value("select sum(lapses) from studies.lapse") == 1
    assert result.value("select count(*) from studies.disagreements") == 0
    kept = [f"out/closes/2024-12-31/{n}" for n in re.findall(r"(?m)^\| `(\S+\.\w+)` \|", text)]
    named = [*kept, *re.findall(r"`(out/[^`]+)`", text)]
    assert [(folder / path).exists() for path in named] == [True] * 5


def test_no_english_is_left_in_the_spanish(followed):
    folder, results = followed["es"]
    texts = [result.stdout + result.stderr for result in results]
    texts += [Page(path).text for path in folder.glob("out/closes/**/*.html")]
    assert len(texts) == len(results) + 2
    assert [ENGLISH.findall(text) for text in texts] == [[]] * len(texts)


def test_the_language_changes_no_figure(followed):
    english, spanish = (Close(folder / "out", "") for folder, _ in followed.values())
    tables = list(english.frame("from audit.tables where rows > 0").table_name)
    assert len(tables) > 30
    queries = [f"from {name}" for name in tables if not name.startswith("audit.")]
    frames = english.frames(queries), spanish.frames(queries)
    for query in queries:
        one, other = (each[query].select_dtypes(["number", "bool"]).values for each in frames)
        assert sorted(map(str, one.tolist())) == sorted(map(str, other.tolist())), query


@pytest.mark.parametrize(
    ("name", "signed"), [("README.md", "is signed by"), ("README.es.md", "firmado por")]
)
def test_the_readmes_commands(tmp_path, name, signed):
    with chdir(tmp_path), quickly(documents=True):
        results = follow(name)
    assert "DEMO_T20" in results[3].stdout
    assert signed in results[-1].stdout
