"""No command loses a file that tarifa did not write, or that was edited since."""

import dagster as dg
import duckdb
import pytest

from tarifa.errors import DataError
from tarifa.pipelines.definitions import JOB, definitions
from tests.harness import Close, in_process, quick_close
from tests.pages import Page
from tests.publish.kept_closes import DAY, EARLIER, IBNR, contents, republish, sign

pytestmark = pytest.mark.slow


ADDED = [
    "technical_notes/DOT_final.docx",
    "technical_notes/DOT_final.html",
    "inputs/conciliacion.xlsx",
    "rate_book_parts/rate_book_9.xlsx",
    "parquet-mine/rows.parquet",
    "warehouse.duckdb.bak",
    "minutes/año 2024/board.txt",
]
EDITED = "report.html"


@pytest.fixture
def planted(out):
    """Files of the user's all over the output folder. Each holds its own name."""
    kept = out.close(DAY).parent
    for path in [*map(kept.joinpath, [*ADDED, EDITED]), out.rejected_rows]:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"the user's {path.name}", encoding="utf-8")
    with duckdb.connect(out.warehouse) as connection:
        connection.execute("create table mine as select 42 as answer")
    return {text for text in contents(out.root).values() if text.startswith(b"the user's")}


def assert_kept(out, planted, *, in_place=ADDED):
    assert len(planted) == len(ADDED) + 2
    assert planted <= set(contents(out.root).values())
    for name in in_place:
        assert (out.close(DAY).parent / name).read_bytes() in planted
    (warehouse,) = out.root.glob("set_aside/*/warehouse.duckdb")
    assert Close(warehouse.parent, "").value("from mine") == 42


def test_signing_and_reopening(folder, out, planted):
    result = sign(folder)
    assert f"signed as they stand: {EDITED}" in result.stdout
    assert f"was moved to {out.set_aside / '1'}" in result.stdout
    assert_kept(out, planted, in_place=[*ADDED, EDITED])
    assert out.versions(DAY) == []
    republish(out, reopen="A claim was missing")
    assert_kept(out, planted)
    assert in_process("verify", "--out", out.root).returncode == 0
    assert sign(folder).returncode == 0
    assert_kept(out, planted)


def test_running_again(folder, out, planted):
    result = quick_close(folder / "company", out.root, documents=True)
    assert f"you edited: {EDITED}. They are kept in {out.version(DAY, 1)}" in result.stdout
    assert result.stdout.count("was moved to") == 2
    assert_kept(out, planted)
    assert "Draft" in Page(out.documents(DAY).report).text


def test_writing_a_document_again_from_the_ui(folder, out, planted):
    job = definitions(folder / "company", out).resolve_job_def(JOB)

    def write(name):
        return job.execute_in_process(partition_key="2024-12", asset_selection=[dg.AssetKey(name)])

    before = contents(out.root)
    with pytest.raises(DataError, match=f"left as they are: {EDITED}"):
        write("report")
    assert write("technical_notes").success
    assert contents(out.root) == before
    out.documents(DAY).report.unlink()
    for _ in range(2):  # what it writes is tarifa's own
        assert write("report").success


def test_a_file_where_a_signed_input_must_go_stops_the_signing(folder, out):
    mine = out.close(DAY).with_name("inputs") / "company.toml"
    mine.parent.mkdir()
    mine.write_text("mine")
    before = contents(out.root)
    assert "inputs/company.toml. Rename them" in sign(folder).stderr
    assert contents(out.root) == before


def test_untouched_files_are_replaced_without_a_trace(folder, out):
    assert sign(folder, "--as-of", EARLIER).returncode == 0  # the top warehouse is now no copy
    republish(out)
    assert not out.set_aside.exists()


def test_the_commands_that_write_elsewhere_refuse_a_place_that_is_taken(folder, out):
    taken = folder / "taken"
    taken.mkdir()
    (taken / "answer.xlsx").write_text("mine")
    before = contents(folder)
    for command in [
        ["init", taken],
        ["init", taken, "--starter"],
        ["dbt", taken, "--out", out.root],
        ["sql", IBNR, "--xlsx", taken / "answer.xlsx", "--out", out.root],
        ["run", folder / "company", "--out", out.close(DAY).parent],
    ]:
        assert in_process(*command).returncode == 1, command
    assert contents(folder) == before
