"""A file is held to its own footer, title and repeated headers."""

from datetime import date

import pytest

from tarifa.load.readers.values.title_dates import cut_off_dates
from tests.harness import HEAD, in_process, write_company

HEADER = "policy_id,issue_date,sum_assured,annual_premium\n"
ROWS = [f"P{n},2020-01-15,1000,10\n" for n in range(300)]
THREE = HEADER + "".join(ROWS[:3])
CLAIMS = "claim_id,occurred,reported,amount\n"
PAID = [f"S{n},2024-08-19,2024-09-30,75{n}\n" for n in range(6)]


@pytest.mark.parametrize(
    "footer",
    [
        "({} rows affected)",
        "({} row(s) affected)\n\nCompletion time: 2024-12-31T10:00:00",
        "({} filas afectadas)",
        "{} rows selected.",
        "({} rows)",
        "COPY {}",
        "{} rows in set (0.01 sec)",
        "  {} record(s) selected.",
        "Total de registros: {}",
        "Total de registros,{},,",
        "Número de registros: {},,3000,30",
        "Record count = {}",
    ],
)
def test_a_count_of_rows_must_be_right(read, footer):
    assert len(read("policies", THREE + footer.format(3) + "\n")) == 3
    refusal = read("policies", THREE + footer.format(4) + "\n")
    assert "line 5: this line counts 4 rows, but there are 3." in refusal


def test_a_count_may_be_of_a_page_or_in_the_title_or_cut_by_a_comma(read):
    pages = ["Cartera\n" + HEADER + "".join(ROWS[n : n + 150]) + "(150 rows)\n" for n in (0, 150)]
    assert len(read("policies", "".join(pages) + "Total de registros: 300\n")) == 300
    assert "line 153: this line counts 150" in read(
        "policies", "".join(pages).replace(ROWS[7], "\n")
    )
    assert "line 1: this line counts 2 rows" in read("policies", "Registros: 2\n" + THREE)
    assert "counts 1,003 rows" in read("policies", THREE + "Total de registros: 1,003\n")


@pytest.mark.parametrize(
    ("footer", "code"),
    [
        ("ERROR:\nORA-01555: snapshot too old ZQ", " (ORA-01555)"),
        ("Msg 1205, Level 13, State 51, Server ZQ, Line 1", " (Msg 1205)"),
        ("psql:ZQ.sql:3: ERROR:  canceling statement", ""),
        ("FATAL:  terminating connection ZQ", ""),
        ("ERROR 2013 (HY000) at line 1: Lost connection to ZQ", " (ERROR 2013)"),
        ("SQL0911N  The current transaction of ZQ has been rolled back", " (SQL0911N)"),
    ],
)
def test_a_databases_error_is_refused_and_only_its_code_is_shown(read, footer, code):
    refusal = read("policies", f"{THREE}{footer}\n(3 rows affected)\n")
    assert f"the database reported an error here{code}, so" in refusal
    assert "ZQ" not in refusal


def test_what_only_looks_like_an_error(read):
    rows = "nota,policy_id,issue_date\nERROR: de captura,ORA-01555,2020-01-15\nError: 0\n"
    assert len(read("policies", rows)) == 1


def test_a_lone_total_must_be_right_unless_another_shows_the_rows_whole(read):
    assert "line 5: the total of 'sum_assured' is 4000" in read(
        "policies", THREE + "Total,,4000,\n"
    )
    assert len(read("policies", THREE + "Total,,4000,30\n")) == 3
    assert "on line 5 is 4000" in read.notes
    mixed = "policy_id,issue_date,sum_assured,currency\nA,2020-01-15,1,USD\nB,2020-01-15,1,MXN\n"
    assert len(read("policies", mixed + "Total,,21,\n")) == 2


def test_a_second_header_is_harmless_only_on_a_new_page(read):
    first = CLAIMS + "".join(PAID[:3])
    assert len(read("claims", first + CLAIMS + "".join(PAID[2:]))) == 7
    for again in (PAID[:3], PAID):
        refusal = read("claims", first + CLAIMS + "".join(again))
        assert "line 5: the header comes again here, and 3 of the rows" in refusal
    swapped = "claim_id,reported,occurred,amount\n" + PAID[4]
    assert "line 5: a second header starts here" in read("claims", first + swapped)


@pytest.mark.parametrize(
    ("title", "day"),
    [
        ("Pólizas en vigor al 31/10/2026", "2026-10-31"),
        ("Fecha de corte:|05/10/2026", "2026-10-05"),
        ("Cartera al 31 de octubre de 2026, impreso el 05/12/2026", "2026-10-31"),
        ("Printed on 2026-12-05|In force as of October 31, 2026", "2026-10-31"),
        ("Siniestros reportados del 01/01/2020 al 31/10/2026", "2026-10-31"),
        ("Claims 2020-01-01 - 2026-10-31", "2026-10-31"),
        ("Vigor de octubre de 2026", "2026-10-31"),
        ("Periodo: 202610", "2026-10-31"),
        ("As at 31-Oct-26", "2026-10-31"),
        ("Printed on 31/10/2026", None),
        ("Fecha de impresión: 31/10/2026", None),
        ("Reporte generado al 31/10/2026", None),
        ("Fecha: 31/10/2026", None),
        ("Pólizas emitidas del 01/01/2010 al 31/12/2015", None),
        ("Tipo de cambio al 30/10/2026", None),
        ("Cartera adquirida en marzo de 2015", None),
        ("Siniestros de enero de 2020 a la fecha", None),
    ],
)
def test_the_date_of_a_title(title, day):
    assert cut_off_dates([(1, title.split("|"))]) == ({date.fromisoformat(day)} if day else set())


@pytest.mark.parametrize(("title", "status"), [("30/11/2024", 1), ("27/12/2024", 0)])
def test_an_extracts_title_must_agree_with_its_name(tmp_path, title, status):
    settings = HEAD + 'files.extracts.path = "v_*"'
    write_company(tmp_path, settings, v_202412=f"Pólizas de ZQ al {title}\n{THREE}")
    result = in_process("check", tmp_path)
    assert result.returncode == status
    assert ("line 1: its title says that it is of 2024-11-30" in result.stderr) == bool(status)
    assert "ZQ" not in result.stdout + result.stderr


def test_a_table_that_ends_in_a_databases_error_is_refused(read):
    refusal = read("table", "age,qx\n40,0.001\n41,0.002\nORA-03113: end-of-file\n")
    assert "line 4: the database reported an error here (ORA-03113)" in refusal
