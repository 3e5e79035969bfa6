"""A booked figure stays booked: whole closes, versions, and closes that are lost."""

import os
import shutil
import sys
from contextlib import contextmanager
from datetime import date
from itertools import count
from pathlib import Path

import duckdb
import pytest

from tarifa.errors import DataError
from tarifa.publish import step
from tarifa.warehouse.build import Build
from tarifa.warehouse.checksums import RECORD
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.publishing import KEPT_DRAFTS, drafting
from tests.harness import HEAD, Close, in_process, quick_close, write_company
from tests.pages import Page
from tests.publish.kept_closes import DAY, EARLIER, IBNR, TRIANGLE, contents, republish

pytestmark = pytest.mark.slow


def fake(out, text, *more):
    with drafting(out, DAY) as draft:
        for path in (draft / "warehouse.duckdb", draft / "report.html", *map(draft.joinpath, more)):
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
        assert not out.set_aside.exists()
        assert [(v / "report.html").read_text() for v in out.versions(DAY)] == ["old"] * (
            text == "new"
        )
        outcomes.append(text)
        if not was_killed:
            break
    assert outcomes == [*["old"] * 3, *["new"] * 6]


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


def test_only_the_last_drafts_are_kept_and_any_that_is_signed_or_touched(tmp_path):
    out = OutFolder(tmp_path)
    fake(out, "signed", "signature.json")
    out.close(DAY).with_name("signature.json").unlink()
    fake(out, "to be edited")
    out.documents(DAY).report.write_text("edited")
    fake(out, "annotated")
    fake(out, "of an earlier version")
    (out.versions(DAY)[-1] / "notes.txt").write_text("the user's")
    out.close(DAY).with_name(RECORD).unlink()
    for number in range(KEPT_DRAFTS + 3):
        fake(out, str(number))
    kept = [(version / "report.html").read_text() for version in out.versions(DAY)]
    assert kept == [
        "signed",
        "edited",
        "annotated",
        "of an earlier version",
        "2",
        "3",
        "4",
        "5",
        "6",
    ]


def test_a_rerun_keeps_what_it_replaces_and_says_what_moved(folder, out):
    (folder / "exports" / "a.csv").write_text(TRIANGLE.replace("20,", "40,"))
    result = quick_close(folder / "company", out.root)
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


def test_the_close_after_an_upgrade_says_so(out):
    def told():
        republish(out)
        found = Close(out.root, "").frame("from audit.warnings where message like '%upgrading.md%'")
        return list(found.message)

    assert told() == []
    with duckdb.connect(out.close(EARLIER)) as connection:
        connection.execute("update audit.run set version = '0.0.7'")
    for _ in range(2):  # a rerun still opens with the old version's close
        (message,) = told()
        assert "2023-12-31 was made by 0.0.7" in message
    assert "docs/upgrading.md" in Page(out.documents(DAY).report).text
