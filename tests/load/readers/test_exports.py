"""Files as a company's systems export them, read through their sections of `files`."""

from datetime import date, datetime

import duckdb
import openpyxl
import pytest

from tarifa.load.readers.kinds.stated_values import date_in_name
from tests.harness import FLAT, HEAD, in_process, loaded, write_company

CREDIT = """[files.extracts]
path = "D_202412.DAT"
widths = { policy_id = 3, branch = 2, issue_date = 8, expiry_date = 8, instalment = 5 }
ignore = "branch"
scale = 0.01
values = { frequency = 12 }
surcharged = false
"""
LINE = "0{:02}XX202401229999123101050\r\n"
BARE = '[files.policies]\nheader = ["policy_id", "issue_date", "sum_assured"]\n'


def workbook(path, *rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def test_fixed_widths(read, tmp_path):
    write_company(tmp_path, HEAD + CREDIT)
    (row,) = read("extracts", LINE.format(1) + "\x1a", name="D_202412.DAT")
    assert row.startswith("2024-12-31,001,2024-01-22,") and ",126.0,12," in row
    for bad in (LINE[1:], "9" + LINE):
        message = read("extracts", LINE.format(1) + bad.format(2), name="D_202412.DAT")
        assert "line 2" in message and "`widths` adds up to 26" in message


@pytest.mark.parametrize("count", [2, 300])
@pytest.mark.parametrize("row", ["P{},2020-01-31,5.5\n", "P{};31/01/2020;5,5;\n"])
def test_no_header_loses_no_row(tmp_path, row, count):
    build = loaded(tmp_path, HEAD + BARE, policies="".join(map(row.format, range(count))))
    found = "select (min(line), max(line), sum(sum_assured)) from raw.policies"
    assert build.scalar(found) == (1, count, 5.5 * count)


def test_a_header_must_fit_the_rows(read, tmp_path):
    write_company(tmp_path, HEAD + BARE)
    assert "have 2 values, and `header` names 3" in read("policies", "A,2020-01-01\nB,2020-01-01\n")
    row = ["A", date(2020, 1, 1), 5]
    assert len(read("policies", workbook(tmp_path / "a.xlsx", row))) == 1
    assert "line 1: it has 4 values" in read("policies", workbook(tmp_path / "a.xlsx", [*row, 6]))


def test_series_and_tables_take_a_stated_header(tmp_path):
    settings = """[files."tables/T"]\nwidths = { age = 2, qx = 4 }
    [files."indices/usd"]\nheader = ["date", "value"]"""
    files = {"tables__T": "200.01\n210.02\n", "indices__usd": "2024-12-31;20,5\n"}
    build = loaded(tmp_path, HEAD + settings, **files)
    assert (
        build.scalar("select max(qx) from raw.mortality_tables where file = 'tables/T.csv'") == 0.02
    )
    assert build.scalar("select value from raw.indices where file = 'indices/usd.csv'") == 20.5


def test_several_series_in_one_file(read, tmp_path):
    settings = "".join(
        f'[files."indices/{name}"]\npath = "all.csv"\ncolumn = "{column}"\n'
        for name, column in [("udi", "UDI"), ("usd", "FIX")]
    )
    build = loaded(tmp_path, HEAD + settings, all="Fecha,UDI,FIX\n31/12/2024,8.25,20.5\n")
    values = "select index_name, value from raw.indices where file like 'all.csv%'"
    assert dict(build.connection.execute(values).fetchall()) == {"udi": 8.25, "usd": 20.5}
    assert read("index", tmp_path / "all.csv", "--column", "fix") == ["2024-12-31,20.5"]
    assert "Pick one with --column" in read("index", tmp_path / "all.csv")


def test_a_quotation_uses_a_table_that_the_settings_point_to(tmp_path):
    plan = HEAD + '[plans.A]\nkind = "term"\nterm = 5\ntable = "OWN"\ninterest = 0.05\n'
    plan += "ages = [30, 50]\npricing.premium_expense = 0.2\n"
    usual = write_company(tmp_path / "a", plan, tables__OWN=FLAT)
    named = write_company(tmp_path / "b", plan + '[files."tables/OWN"]\npath = "m.csv"', m=FLAT)
    first, second = (
        in_process("quote", folder, "A", "--age", 40, "--sum", 1e5, "--out", tmp_path / "out")
        for folder in (usual, named)
    )
    assert (second.returncode, second.stderr, second.stdout) == (0, "", first.stdout)


@pytest.mark.parametrize("name", ["p.csv", "p.xlsx", "p.parquet"])
def test_the_year_9999_is_no_date(tmp_path, name):
    header, path = ["policy_id", "issue_date", "exit_date"], tmp_path / name
    if name == "p.csv":
        path.write_text(",".join(header) + "\nA,2020-01-01,31/12/9999\n")
    elif name == "p.xlsx":
        workbook(path, header, ["A", date(2020, 1, 1), datetime(9999, 12, 31)])
    else:
        row = "'A' policy_id, date '2020-01-01' issue_date, timestamp '9999-12-31' exit_date"
        duckdb.execute(f"copy (select {row}) to '{path}'")
    build = loaded(tmp_path, HEAD + f'[files.policies]\npath = "{name}"')
    assert build.records("select exit_date from raw.policies") == [{"exit_date": None}]
    assert not build.count("work.unreadable")


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("VIGOR_202402", "2024-02-29"),
        ("v 2024-11-29", "2024-11-29"),
        ("v30112024", "2024-11-30"),
        ("vigor_noviembre_2024", "2024-11-30"),
        ("VIGOR_NOV2024", "2024-11-30"),
        ("vigor_11_2024", "2024-11-30"),
        ("vigor_112024", "2024-11-30"),
        ("vigor_01_11_2024", "None"),
        ("v_202410_202411", "None"),
        ("v_2024", "None"),
    ],
)
def test_the_date_in_a_name(name, day):
    assert str(date_in_name(name)) == day
