"""A booked figure stays booked: whole closes, versions, signatures, and closes that are lost."""

import json
import os
import shutil
import sqlite3
import sys
from contextlib import closing, contextmanager
from datetime import date
from itertools import count
from pathlib import Path

import pytest

from tarifa.errors import DataError
from tarifa.load.readers.folder import matches
from tarifa.publish import step
from tarifa.publish.step import publish
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.publishing import KEPT_DRAFTS, drafting
from tests.harness import HEAD, Close, close, in_process, write_company
from tests.pages import Page

pytestmark = pytest.mark.slow

TRIANGLE = "origin,1,2\n2023,10,15\n2024,20,\n"
IBNR = "select ibnr from history.closes order by as_of"
DAY, EARLIER = date(2024, 12, 31), date(2023, 12, 31)
SIGNER = "The <actuary>"
SETTINGS = f"""{HEAD}
[files."triangles/a"]
path = "../exports/a.csv"

[files."indices/fund"]
query = "select date, value from prices"
database = "PRICES"

[notify]
webhook = "http://127.0.0.1:9/secret"
events = []
"""


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    """Closed at two dates, from a file outside the company's folder, one inside it and a query."""
    folder = tmp_path_factory.mktemp("keeping")
    (folder / "exports").mkdir()
    (folder / "exports" / "a.csv").write_text(TRIANGLE)
    with closing(sqlite3.connect(folder / "prices.db")) as database, database:
        database.execute("create table prices as select '2024-12-31' as date, 100.5 as value")
    write_company(folder / "company", SETTINGS, curves__bonds="term,rate\n1,0.07\n5,0.08\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PRICES", f"sqlite:///{folder / 'prices.db'}")
        for day in (EARLIER, DAY):
            close(folder / "company", folder / "out", "--as-of", day)
    return folder


@pytest.fixture
def folder(closed, tmp_path, monkeypatch):
    copy = shutil.copytree(closed, tmp_path / "copy", ignore=shutil.ignore_patterns("dagster"))
    monkeypatch.setenv("PRICES", f"sqlite:///{copy / 'prices.db'}")
    return copy


@pytest.fixture
def out(folder):
    return OutFolder(folder / "out")


def republish(out, ibnr=None, reopen=None):
    """The last build again, in a second. `ibnr` makes it another close."""
    with out.locked(), Build.resume(out) as build:
        if ibnr:
            build.connection.execute("update reserves.summary set amount = ?", [ibnr])
        publish(build, out, {}, reopen)


def sign(folder, *options):
    return in_process("sign", folder / "company", "--by", SIGNER, "--out", folder / "out", *options)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".tarifa" not in path.parts)
    return {path.relative_to(folder): path.read_bytes() for path in files}


def fake(out, text):
    with drafting(out, DAY) as draft:
        for path in (draft / "warehouse.duckdb", draft / "report.html"):
            path.write_text(text)
        draft.with_name("warehouse.duckdb").write_text(text)


@contextmanager
def dying_at(move):
    """In a child process, which ends without any clean-up just before that move."""
    moves, replace = count(), Path.replace

    def move_or_die(source, target):
        if next(moves) == move:
            os._exit(9)
        return replace(source, target)

    Path.replace = move_or_die
    try:
        yield
    finally:
        os._exit(0)


@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_kill_before_any_move_leaves_one_whole_close_after_the_next_command(tmp_path):
    outcomes = []
    for move in count():
        out = OutFolder(tmp_path / str(move))
        fake(out, "old")
        kept = out.close(DAY).parent
        (kept / "minutes.txt").write_text("the user's")
        if not (child := os.fork()):
            with dying_at(move):
                fake(out, "new")
        was_killed = os.waitpid(child, 0)[1]
        if kept.exists():
            assert (kept / "report.html").read_text() == (kept / "warehouse.duckdb").read_text()
        assert out.warehouse.read_text() in ("old", "new")
        told = in_process("sql", "select 1", "--out", out.root).stderr
        (text,) = {p.read_text() for p in (out.warehouse, out.close(DAY), kept / "report.html")}
        assert ("had been interrupted" in told) == (text == "new" and bool(was_killed))
        assert (kept / "minutes.txt").exists()
        assert [(v / "report.html").read_text() for v in out.versions(DAY)] == ["old"] * (
            text == "new"
        )
        outcomes.append(text)
        if not was_killed:
            break
    assert outcomes == ["old", *["new"] * 5]


def test_a_document_that_fails_publishes_nothing(out, monkeypatch):
    def no_room(*_):
        raise OSError("No space left on device")

    before = contents(out.root)
    monkeypatch.setattr(step, "write_documents", no_room)
    with pytest.raises(OSError, match="No space"):
        republish(out, ibnr=99)
    assert contents(out.root) == before


def test_an_open_document_holds_the_whole_close_back_until_the_next_command(out, monkeypatch):
    """As on Windows, where a folder with an open workbook cannot be renamed."""
    replace = Path.replace

    def refuse(source, target):
        if source == out.close(DAY).parent:
            raise PermissionError
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refuse)
        with pytest.raises(DataError, match="a program has it open"):
            republish(out, ibnr=99)
        waiting = in_process("sql", IBNR, "--out", out.root)
    assert ("only partly in place" in waiting.stderr, "99" in waiting.stdout) == (True, False)
    assert "99" in in_process("sql", IBNR, "--out", out.root).stdout


def test_only_the_last_drafts_are_kept_and_a_signed_version_for_good(tmp_path):
    out = OutFolder(tmp_path)
    fake(out, "signed")
    out.close(DAY).with_name("signature.json").write_text("{}")
    for number in range(KEPT_DRAFTS + 3):
        fake(out, str(number))
    kept = [(version / "report.html").read_text() for version in out.versions(DAY)]
    assert kept == ["signed", "2", "3", "4", "5", "6"]


def test_signing_freezes_the_close_with_who_when_and_its_inputs(folder, out):
    kept = out.close(DAY).parent
    assert "Draft: this close is not signed" in Page(kept / "report.html").text
    assert sign(folder).returncode == 0
    assert json.loads((kept / "signature.json").read_text())["by"] == SIGNER
    assert f"Signed by {SIGNER} on" in Page(kept / "report.html").text
    history = Close(out.root, "").frame("from history.closes order by as_of")
    assert history.signed_by.fillna("").tolist() == ["", SIGNER]
    assert (kept / "inputs" / "curves" / "bonds.csv").exists()
    assert "secret" not in (kept / "inputs" / "company.toml").read_text()
    assert out.versions(DAY) == []
    assert "already signed" in sign(folder).stderr
    assert matches(folder, "**/bonds.csv") == [folder / "company" / "curves" / "bonds.csv"]

    frozen = contents(out.root)
    refused = in_process("run", folder / "company", "--out", out.root)
    assert (refused.returncode, f"signed by {SIGNER}" in refused.stderr) == (1, True)
    with pytest.raises(DataError, match="--reopen"):
        republish(out, ibnr=99)
    assert contents(out.root) == frozen


def test_an_earlier_date_is_signed_in_the_latest_history(folder, out):
    assert sign(folder, "--as-of", EARLIER).returncode == 0
    latest = Close(out.root, "")
    assert latest.frame("from history.closes").signed_by.fillna("").tolist() == [SIGNER, ""]
    assert latest.value("select signed_by is null and year(as_of) = 2024 from audit.run")


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("exports/a.csv", "20,", "21,", "a.csv (a) differs"),
        ("company/curves/other.csv", "", "term,rate\n1,0.07\n", "curves/other.csv is new"),
        ("company/own/models/a.sql", "", "select 1 as a", "own/models/a.sql is new"),
        ("company/company.toml", "[notify]", "[ibnr]\ntail = 1.1\n[notify]", "ibnr.tail differs"),
        ("company/company.toml", "[notify]", "[ibnr.triangles.a]\n[notify]", "ibnr.triangles.a"),
    ],
)
def test_signing_is_refused_if_the_inputs_have_changed(folder, out, file, old, new, said):
    path, before = folder / file, contents(out.root)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text((path.read_text() if old else "").replace(old, new))
    result = sign(folder)
    assert (result.returncode, said in result.stderr) == (1, True), result.stderr
    assert contents(out.root) == before


def test_signing_is_refused_if_a_query_gives_other_rows(folder):
    with closing(sqlite3.connect(folder / "prices.db")) as database, database:
        database.execute("update prices set value = 101")
    assert "query:indices/fund differs" in sign(folder).stderr


def test_the_copy_closes_to_the_same_tables_and_reopening_keeps_the_signed_version(
    folder, out, monkeypatch
):
    assert sign(folder).returncode == 0
    signed = contents(out.close(DAY).parent)
    copy = shutil.copytree(out.close(DAY).with_name("inputs"), folder / "audited")
    shutil.rmtree(folder / "exports")
    monkeypatch.delenv("PRICES")
    again = close(copy, out.root, "--reopen", "The auditor asked")
    (version,) = out.versions(DAY)
    assert contents(version) == signed
    assert not out.is_signed(DAY)
    assert "What moved         none of the reserves" in again.stdout
    assert "reopened: The auditor asked" in Page(out.documents(DAY).report).text
    first = Close(version, "")
    for table in first.frame("from audit.tables where rows > 0").table_name:
        if not table.startswith("audit."):
            query = (
                f"select columns(name -> name not in ('file', 'line')) from {table} order by all"
            )
            assert again.frame(query).equals(first.frame(query)), table


def test_a_rerun_keeps_what_it_replaces_and_says_what_moved(folder, out):
    (folder / "exports" / "a.csv").write_text(TRIANGLE.replace("20,", "40,"))
    result = close(folder / "company", out.root)
    assert "IBNR +10.00; Total to book +10.00" in result.stdout
    assert "Files changed      ../exports/a.csv (a)" in result.stdout
    assert Close(out.version(DAY, 1), "").frame(IBNR).ibnr.iloc[-1] == 10
    assert Page(out.version(DAY, 1) / "report.html").row("IBNR")[0] == "10"


def test_a_missing_close_is_named_and_stays_in_the_history(out):
    shutil.rmtree(out.close(EARLIER).parent)
    for _ in range(2):
        republish(out)
        latest = Close(out.root, "")
        assert len(latest.frame(IBNR)) == 2
        (message,) = latest.frame("from audit.warnings where message like '%missing%'").message
        assert "close that date again with --as-of 2023-12-31" in message


def test_a_damaged_close_stops_a_later_one_with_the_remedy(out):
    out.close(EARLIER).write_bytes(out.close(EARLIER).read_bytes()[:20_000])
    with pytest.raises(DataError, match=r"2023-12-31.warehouse.duckdb cannot be opened.*a backup"):
        republish(out)


@pytest.mark.parametrize("is_missing", [True, False])
def test_a_lost_latest_warehouse_is_named_and_rebuilt_from_the_kept_closes(out, is_missing):
    out.warehouse.write_text("lost")
    if is_missing:
        out.warehouse.unlink()
    assert (
        f"Copy {out.close(DAY)} to its place" in in_process("sql", IBNR, "--out", out.root).stderr
    )
    with Build.resume(out) as build:  # the same figures, as an earlier date's
        build.connection.execute("update raw.settings set as_of = '2024-06-30'")
    republish(out)
    latest = Close(out.root, "")
    assert latest.value("select month(as_of) from audit.run") == 12
    assert len(latest.frame(IBNR)) == 3
    warned = Close(out.close(date(2024, 6, 30)).parent, "").frame("from audit.warnings").message
    assert warned.str.contains("rebuilt from closes").any()


def test_a_folder_refuses_another_currency_even_with_only_its_kept_closes(folder, out):
    out.warehouse.unlink()
    company = write_company(folder / "other", f'{HEAD}currency = "USD"')
    result = in_process("run", company, "--out", out.root)
    assert (result.returncode, "holds closes in MXN" in result.stderr) == (1, True)
