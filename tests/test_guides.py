"""The guides' commands, settings, queries and links are valid, and the glossary is tarifa's own."""

import re
import shlex
import tomllib
import unicodedata
from itertools import takewhile

import pytest

from tarifa.messages.catalogues import translations
from tarifa.pipelines.cli import _parser
from tarifa.settings import Company, parse
from tests.harness import HEAD, loaded, some
from tests.pages import ROOT, blocks, page

GUIDES = [
    f"docs/guides/{name}.md" for name in ("monthly_close", "repricing", "adding_a_plan", "auditor")
]
GLOSSARY = "docs/glossary.md"
FENCED = re.compile(r"```.*?```", flags=re.DOTALL)
# The plan that the repricing guide's reader already has.
DOT20 = '[plans.DOT20]\nkind = "endowment"\nterm = 20\ntable = "CNSF_2000_I"\ninterest = 0.045\n'


def commands(guide):
    """The arguments of each command in a block or a sentence, without any redirection."""
    lines = "".join(blocks(guide, "sh")).splitlines()
    lines += re.findall(r"`(tarifa \w+\s[^`]+)`", FENCED.sub("", page(guide)))
    for line in lines:
        program, *arguments = takewhile(lambda word: word != ">", shlex.split(line))
        assert program == "tarifa"
        yield arguments


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    return loaded(tmp_path_factory.mktemp("guides"))


@pytest.mark.parametrize("guide", GUIDES)
def test_the_commands_parse(guide):
    for arguments in some(commands(guide)):
        assert _parser().parse_args(arguments).command == arguments[0]


@pytest.mark.parametrize(
    ("guide", "before"),
    [(GUIDES[0], 'name = "Test Life"\n'), (GUIDES[1], HEAD + DOT20), (GUIDES[2], HEAD)],
    ids=GUIDES[:3],
)
def test_the_settings_are_valid_after_each_step(guide, before):
    companies = []
    for block in blocks(guide, "toml"):
        before += block
        companies.append(parse(Company, "company.toml", before))
    options = [_parser().parse_args(arguments) for arguments in commands(guide)]
    assert {each.plan for each in options if each.command == "quote"} == set(companies[-1].plans)


@pytest.mark.parametrize("guide", GUIDES)
def test_the_queries_run_on_the_declared_tables(guide, build):
    queries = [query for block in blocks(guide, "sql") for query in block.split(";")]
    queries += [arguments[1] for arguments in commands(guide) if arguments[0] == "sql"]
    for query in queries:
        if query.strip() not in ("", "..."):
            assert len(build.frame(query).columns) >= 2
    for table in re.findall(r"`((?:audit|reserves|pricing|adequacy)\.(?!xlsx)\w+)`", page(guide)):
        assert len(build.frame(f"from {table}").columns) >= 2


def anchors(path):
    """As GitHub makes them from the headings."""
    text = FENCED.sub("", path.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ (.+)", text, flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", [*GUIDES, GLOSSARY])
def test_links_lead_to_a_page_and_its_heading(name):
    links = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page(name))
    broken = []
    for target, anchor in links:
        path = (ROOT / name).parent / target if target else ROOT / name
        if not path.is_file() or (anchor and anchor not in anchors(path)):
            broken.append((target, anchor))
    assert links
    assert broken == []


def glossary():
    """The rows of the terms, and those of the Spanish index."""
    tables = re.findall(r"^\|-.*\n((?:\|.*\n)+)", page(GLOSSARY), flags=re.MULTILINE)
    return [[row[2:-2].split(" | ") for row in table.splitlines()] for table in tables]


def spanish_in(words):
    for entry in words.values():
        yield from spanish_in(entry) if isinstance(entry, dict) else entry[1:]


def test_the_glossarys_spanish_is_what_tarifa_prints():
    texts = [text for forms in translations("es").values() for text in forms]
    for path in ROOT.glob("tarifa/publish/reports/words/*.toml"):
        texts += spanish_in(tomllib.loads(path.read_text(encoding="utf-8")))
    printed = re.sub(r"\{.*?\}", "{}", "\n".join(texts)).lower()
    _, index = glossary()
    unknown = [
        term for term, _ in index if not re.search(rf"\b{re.escape(term.lower())}s?\b", printed)
    ]
    assert unknown == []


def alphabetical(row):
    return unicodedata.normalize("NFD", row[0].lower()).encode("ascii", "ignore")


def test_each_term_is_found_from_either_language():
    terms, index = glossary()
    pairs = [[name, english] for english, spanish, _, _ in terms for name in spanish.split(", ")]
    assert terms == sorted(terms, key=alphabetical)
    assert index == sorted((pair for pair in pairs if pair[0] != "—"), key=alphabetical)
