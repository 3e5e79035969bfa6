"""What a column that is not read holds reaches no output, however its file is damaged.

The names, tax numbers and addresses are synthetic tokens.
"""

import io
import re
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tarifa.expectations.gates import apply_gates, failed_in_sql
from tarifa.expectations.rejection import write_rejected_rows
from tarifa.load.step import load
from tarifa.publish.catalog import TABLES
from tarifa.warehouse.build import Build
from tarifa.warehouse.sql import connect
from tests.harness import HEAD, close, in_process, write_company
from tests.releases.leaks import leaks
from tests.webhook import webhook

NAME, TAX, STREET = "ZQNOMBRE ZQPRUEBA", "ZQXX770707QZ7", "ZQCALLE 1"
PLANTED = ["(?i:ZQ(NOMBRE|PRUEBA|XX77|CALLE)|770707QZ7)"]
PLAN = '[plans.DOT]\nkind = "endowment"\nterm = 20\ntable = "CNSF_2000_I"\ninterest = 0.05\n'
IGNORE = 'ignore = ["nombre", "rfc", "domicilio"]\n'
COLUMNS = "nombre,rfc,policy_id,issue_date,issue_age,domicilio,plan,sum_assured,nota"
HEADER = COLUMNS + "\n"
WIDTHS = "widths = { nombre = 17, rfc = 13, policy_id = 4, issue_date = 8, plan = 3 }\n"


def row(number=7, name=NAME, street=STREET, plan="DOT", amount="100000", note="ZQPRUEBA"):
    return f"{name},{TAX},P{number},2020-01-15,35,{street},{plan},{amount},{note}\n"


def rows(count=4, start=100):
    return "".join(row(number) for number in range(start, start + count))


def book(*damaged, count=4):
    """The damage starts on line 2."""
    return HEADER + "".join(damaged) + rows(count)


def fixed(*names):
    return "".join(f"{name}{TAX}P{n:03}20200115DOT\n" for n, name in enumerate(names))


def workbook(text):
    """As a spreadsheet opens the text, so a ragged row has cells like any other."""
    opened, packed = openpyxl.Workbook(), io.BytesIO()
    for line in text.splitlines():
        opened.active.append(line.split(","))
    opened.save(packed)
    return packed.getvalue()


def workbook_with_text_for_a_number():
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(book().replace(NAME, "")))) as old,
        zipfile.ZipFile(packed, "w") as new,
    ):
        cell = f'<row r="2"><c r="A2" t="n"><v>{NAME}</v></c>'.encode()
        for name in old.namelist():
            new.writestr(name, re.sub(rb'<row r="2"[^>]*>', cell, old.read(name)))
    return packed.getvalue()


def parquet(name):
    cells = dict(zip(COLUMNS.split(","), row().encode().strip().split(b","), strict=True))
    columns = {k: pa.array([v]).view(pa.string()) for k, v in (cells | {"nombre": name}).items()}
    pq.write_table(pa.table(columns), packed := io.BytesIO())
    return packed.getvalue()


LONG = row(street=f"{STREET}, ZQCALLE 2")
# One cell too many and the last one left off, so each is as wide as the header.
UNDER_PLAN = LONG.replace(",ZQPRUEBA\n", "\n")
UNDER_ID = row(name=NAME.replace(" ", ",")).replace(",ZQPRUEBA\n", "\n")
UNDER_AMOUNT = row(amount=TAX, note="")
SHORT = row().replace("35,", "")

DAMAGE = {
    "a long row": (book(LONG), "", "line 2: 10 values under 9 columns"),
    "a long row in a large file": (book(LONG, count=1500), "", "line 2: 10 values under 9"),
    "a short row": (book(SHORT), "", "line 2: 8 values under 9 columns"),
    "short rows": (book(SHORT, SHORT.replace("P7", "P8")), "", "line 3, column issue_age"),
    "a cut last row": (book() + row()[:45], "", "line 6: 4 values under 9 columns"),
    "a row broken in two": (book(row(street=f"{STREET}\n{STREET}")), "", "line 3"),
    "other separators": (book(*[row().replace(",", ";")] * 2), "", "line 3, column policy_id"),
    "an open quote": (book(row(name=f'"{NAME}')), "", "line 2: a quote is not closed"),
    "two stray quotes": (book(*[row(street='"')] * 2), "", "line 3: a quote is not closed"),
    "quotes round two cells": (
        book(row(plan='"DOT', note=f'{NAME}\n{NAME}",1,x')),
        "",
        "line 2, column plan",
    ),
    "a street under the plan": (book(UNDER_PLAN), "", "line 2, column plan: '******* #'"),
    "a tax number under the id": (book(UNDER_ID), "", "line 2, column issue_date: '*#'"),
    "a tax number under the amount": (book(UNDER_AMOUNT), "", "'****######**#': not a number"),
    "a shift in a large file": (book(UNDER_PLAN, count=1500), "", "line 2, column plan"),
    "a shift in a workbook": (workbook(book(LONG, UNDER_ID)), "", "line 3, column issue_date"),
    "a damaged workbook": (workbook_with_text_for_a_number(), "", "Excel workbook (ValueError)"),
    "two encodings": (
        book(row(name=f"{NAME}Ñ")).encode() + row(8, f"{NAME}Ñ").encode("cp1252"),
        "",
        "line 7: part of the file is UTF-8",
    ),
    "control bytes": (book(row(name=f"{NAME}\0")), "", "line 2: it holds control bytes"),
    "Parquet that is not UTF-8": (parquet(NAME.encode() + b"\xd1"), "", "text is not UTF-8"),
    "no header": (rows(), "", "Line 1 was taken for the header"),
    "no header in a workbook": (workbook(rows()), "", "Line 1 was taken for the header"),
    "no header and no digits": (f"{NAME},ZQCALLE\n" * 3, "", "Line 1 was taken for the header"),
    "a row run into the header": (COLUMNS + "," + rows(), "", "columns not used: number 9"),
    "a header in the wrong order": (
        rows(),
        'header = ["policy_id", "issue_date", "a", "b", "c", "plan", "d", "e", "f"]\n',
        "line 1, column issue_date",
    ),
    "fixed widths": (fixed(NAME, NAME + "X", NAME), WIDTHS, "line 2: 46 characters"),
    "the wrong widths": (
        fixed(NAME, NAME),
        "widths = { policy_id = 9, issue_date = 8, rfc = 25, plan = 3 }\n",
        "line 2, column issue_date",
    ),
    "a title": (f"Cartera de {NAME}\n{book()}", "", "policies 1 4"),
    "rows above the header": (rows(2, 1) + book(), "", "policies 1 4"),
    "a total": (book() + f"{NAME},{TAX},Total,,,,,400000,\n", "", "policies 1 4"),
    "a footer": (book() + f"Elaborado por {NAME},{TAX}\n", "", "policies 1 4"),
    "a comment": (book(f"# Revisado por {NAME}\n"), "", "policies 1 4"),
}
"""Each file, the settings that it needs, and what `tarifa check` must still say of it."""


def company(folder, content, settings):
    write_company(folder, f"{HEAD}{PLAN}[files.policies]\npath = 'polizas.csv'\n{settings}")
    content = content if isinstance(content, bytes) else content.encode()
    (folder / "polizas.csv").write_bytes(content)
    return folder


def said(*arguments):
    result = in_process(*arguments)
    return " ".join((result.stdout + result.stderr).split())


def test_the_search_finds_what_is_planted(tmp_path):
    company(tmp_path, workbook(book()), "")
    with connect(tmp_path / "build.duckdb") as connection:
        connection.execute(f"create table planted as select '{TAX}'")
    assert set(leaks(tmp_path, PLANTED)) == {"polizas.csv", "build.duckdb"}


@pytest.mark.parametrize("damage", DAMAGE)
def test_no_command_quotes_an_unread_column(tmp_path, monkeypatch, damage):
    content, settings, fault = DAMAGE[damage]
    folder = company(tmp_path / "company", content, IGNORE + settings)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    checked = said("check", folder)
    assert fault in checked
    read = said("read", folder / "polizas.csv", "--as", "policies")
    surveyed = said("survey", folder)
    assert read
    assert "polizas.csv" in surveyed
    for text in (checked, read, surveyed):
        assert not re.search(PLANTED[0], text), text
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize(
    "content",
    [
        f"Cartera de {NAME}\n{book(LONG, UNDER_PLAN, UNDER_ID, UNDER_AMOUNT)}Hecho por {NAME}\n",
        # DuckDB's own reader takes this one, before the plan is found to be unknown.
        book(row(plan=NAME)),
    ],
    ids=["shifted", "plain"],
)
def test_a_failed_build_holds_no_column_that_is_merely_unknown(tmp_path, content):
    folder = write_company(tmp_path / "company", HEAD + PLAN, policies=content)
    (out := tmp_path / "out").mkdir()
    with connect(out / "build.duckdb") as connection:
        build = Build.empty(connection, TABLES)
        load(build, folder)
        assert not apply_gates(build, failed_in_sql)[1]
        write_rejected_rows(build, out / "rejected_rows.csv")
    assert "no such plan" in (out / "rejected_rows.csv").read_text(encoding="utf-8")
    assert leaks(out, PLANTED) == {}


@pytest.mark.parametrize(
    ("damaged", "shown"),
    [
        (row().replace("2020-01-15", "2020-02-31"), "column issue_date: '2020-02-31'"),
        (row(amount="5%"), "column sum_assured: '5%'"),
        (row(amount="#N/A"), "column sum_assured: '#N/A'"),
        (row(plan="DOT20"), "column plan: 'DOT20'"),
        ("".join(row(n, plan="VIDA ENTERA") for n in range(5)), "column plan: 'VIDA ENTERA'"),
    ],
)
def test_a_bad_value_that_looks_like_its_column_is_still_shown(tmp_path, damaged, shown):
    assert shown in said("check", company(tmp_path, book(damaged), IGNORE))


def test_a_rejected_row_keeps_an_id_that_is_shaped_like_the_others(tmp_path):
    settings = f"{HEAD}inputs.max_rejected_rows = 2\n{PLAN}"
    build = Build.empty(connect(), TABLES)
    load(build, write_company(tmp_path, settings, policies=book(UNDER_AMOUNT, UNDER_ID)))
    assert apply_gates(build, failed_in_sql)[1]
    ids = build.records("select distinct line, policy_id from audit.rejected_rows order by line")
    assert [found["policy_id"] for found in ids] == ["P7", "****######**# (3)"]


def test_the_survey_shows_no_description(tmp_path):
    movements = f"policy_id,date,movement,descripcion\nP1,2024-03-25,N01,PAGO A {NAME}\n"
    surveyed = said("survey", write_company(tmp_path, movements=movements))
    assert "codes.movement.N01" in surveyed
    assert not re.search(PLANTED[0], surveyed)


@pytest.mark.slow
def test_no_output_of_a_close_holds_an_unread_column(tmp_path):
    """A close that is refused, and then one that leaves the same rows out and is published."""
    content = f"Cartera de {NAME}\n{book(LONG, UNDER_PLAN, UNDER_ID)}Elaborado por {NAME}\n"
    folder, out = tmp_path / "company", tmp_path / "out"
    with webhook() as (address, received):
        company(folder, content, f"{IGNORE}[notify]\nwebhook = '{address}'\n")
        refused = said("run", folder, "--out", out)
    assert [message["event"] for message in received] == ["failure"]
    assert "10 values under 9 columns" in refused
    assert len(list(out.rglob("rejected_rows.csv"))) == 1
    assert leaks(out, PLANTED) == {}

    company(folder, content, IGNORE + "[inputs]\nmax_rejected_rows = 3\n")
    result = close(folder, out)
    assert result.value("select count(distinct line) from audit.rejected_rows") == 3
    assert result.value("select count(*) from audit.skipped_rows where file = 'polizas.csv'") == 2
    assert {"run.log", "build.duckdb", "report.html"} <= {path.name for path in out.rglob("*")}
    assert leaks(out, PLANTED) == {}
    assert not re.search(PLANTED[0], f"{refused} {received} {result.stdout}")
