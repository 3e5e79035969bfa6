"""One small book, written in many ways, must always read the same."""

import io
import re
import zipfile
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest
import xlwt

from tarifa.load.readers import limits

HEADER = ["policy_id", "issue_date", "sex", "sum_assured", "frequency", "status"]
BOOK = [
    ["000123", date(2020, 2, 29), "M", 1234567.5, 12, "active"],
    ["41_10_1", date(2021, 3, 4), "F", 250000.0, 1, "paid_up"],
    ["1E5-Ñ", date(2019, 12, 1), None, None, 2, None],
]
CLEAN = (
    "\n".join(
        ",".join("" if cell is None else str(cell) for cell in row) for row in [HEADER, *BOOK]
    )
    + "\n"
)
EXPECTED = [
    "000123,2020-02-29,,,,M,,1234567.5,,12,,,,active,",
    "41_10_1,2021-03-04,,,,F,,250000.0,,1,,,,paid_up,",
    "1E5-Ñ,2019-12-01,,,,,,,,2,,,,,",
]
SPANISH = """Cartera de vida individual;;;;;;
Fecha de corte:;31/12/2024

;No. de Póliza;FECHA DE EMISIÓN;Sexo;Suma Asegurada ($);Forma de pago;Estatus
;="000123";29/02/2020;H;$ 1.234.567,50;Mensual;En vigor
;;;;;;
; 41_10_1 ;4-mar-21;m;250.000;anual;SALDADO
;No. de Póliza;FECHA DE EMISIÓN;Sexo;Suma Asegurada ($);Forma de pago;Estatus
;1E5-Ñ;1 de diciembre de 2019;N/D;-;Semestral;
;Total;;;1.484.567,50;;
Fuente: sistema de administración, "vida
"""
ID = "policy_id,issue_date\n"


def xlsx(**sheets):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(packed)
    return packed.getvalue()


def xls():
    book, packed = xlwt.Workbook(), io.BytesIO()
    sheet, as_date = book.add_sheet("a"), xlwt.easyxf(num_format_str="dd/mm/yy")
    for r, row in enumerate([HEADER, *BOOK], start=2):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, as_date if isinstance(cell, date) else xlwt.Style.default_style)
    book.save(packed)
    return packed.getvalue()


FORMS = {
    "clean": CLEAN,
    "marked": "\ufeff" + CLEAN.replace("\n", "\r\n"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "tabs in UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "padded": CLEAN.replace(",", " , "),
    "serials and stamps": CLEAN.replace("2020-02-29", "43890")
    .replace("2021-03-04", "20210304")
    .replace("12-01", "12-01 08:00:00"),
    "month first": CLEAN.replace("2020-02-29", "2/29/2020").replace("2021-03-04", "03/04/2021"),
    "grouped": CLEAN.replace("1234567.5", '"1,234,567.50"').replace("250000.0", '"$250,000"'),
    "Spanish": SPANISH,
    "Spanish in Windows-1252": SPANISH.encode("cp1252"),
    "xlsx": xlsx(
        notes=[["Read me"]], book=[["Title"], [], HEADER, *BOOK, ["Total", None, None, 1484567.5]]
    ),
    "xls": xls(),
    "Parquet": pd.DataFrame(BOOK, columns=HEADER)
    .assign(issue_date=lambda rows: pd.to_datetime(rows.issue_date))
    .to_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_like_the_clean_file(read, form):
    assert read("policies", FORMS[form]) == EXPECTED
    assert "warning" not in read.notes


@pytest.mark.parametrize("form", ["clean", "marked", "padded", "month first", "grouped"])
@pytest.mark.parametrize("title", ["", "Cartera\n\n"])
def test_a_long_file_reads_the_same_and_keeps_its_line_numbers(read, form, title):
    """Past a hundred lines, DuckDB reads the body."""
    header, *rows = FORMS[form].lstrip("\ufeff").splitlines(keepends=True)
    body = [f"{n}{row}" for n in range(100) for row in rows]
    assert read("policies", title + header + "".join(body)) == [
        f"{n}{row}" for n in range(100) for row in EXPECTED
    ]
    body[10] = body[250] = "x,soon,,,,\n"
    lines = re.findall(
        r"line (\d+), column issue_date", read("policies", title + header + "".join(body))
    )
    assert lines == [str(n + 2 + title.count("\n")) for n in (10, 250)]


@pytest.mark.parametrize(
    ("kind", "content", "flags", "row"),
    [
        ("policies", ID + "A,01/02/2020\n", ["--date-order", "month_first"], "A,2020-01-02"),
        (
            "policies",
            ID + "A,01/02/2020\nB,13/02/2020\n",
            ["--date-order", "month_first"],
            "A,2020-02-01",
        ),
        ("policies", ID + "TOTAL 1,2020-01-01\n", [], "TOTAL 1,2020-01-01"),
        ("policies", (ID + "Ñ,2020-01-01\n").encode("cp850"), ["--encoding", "cp850"], "Ñ,"),
        (
            "policies",
            xlsx(a=[["policy", "emision"], [7, 43890]], b=[HEADER]),
            ["--sheet", "A"],
            "7,2020-02-29",
        ),
        (
            "claims",
            "occurred,reported,amount\n20200101,20200101,(5.5)\n",
            [],
            ",2020-01-01,2020-01-01,-5.5",
        ),
        (
            "expenses",
            "año;centro de costos;importe\n2020;a;1.500\n",
            ["--decimal", ","],
            "2020,a,1500.00",
        ),
        ("expenses", 'year,cost_center,amount\n2020,a,"1,500"\n', [], "2020,a,1500.00"),
        ("expenses", "year,cost_center,Monto (miles)\n2020,a,1.5\n", [], "2020,a,1500.00"),
        (
            "investments",
            "year;opening_assets;closing_assets;net_income\n2020;1.500;2,5;1\n",
            [],
            "2020,,1500.0,2.5",
        ),
        ("tariffs", "plan,edad,prima por mil\nA,40.0,12.345\n", [], "A,40,,,12.345"),
        (
            "movements",
            "póliza,fecha,movimiento\nA,2020-01-01,No Tomada\n",
            [],
            "A,2020-01-01,not_taken",
        ),
    ],
)
def test_what_is_understood(read, kind, content, flags, row):
    assert read(kind, content, *flags)[0].startswith(row)


def test_a_years_total_is_not_a_cost_centre(read):
    rows = read(
        "expenses", "year,cost_center,amount\n2020,a,1\n2020,b,2\n2020,TOTAL,3\n2021,Total,4\n"
    )
    assert [row.split(",")[1] for row in rows] == ["a", "b", "Total"]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (CLEAN.replace("250000.0", "USD 250000"), "amounts marked USD"),
        ("policy_id,issue_date,edad\nA,2020-01-01,40\n", "'edad' is read as issue_age"),
        ("policy_id,issue_date,\nA,2020-01-01,x\n", "column 3 has values but no name"),
    ],
)
def test_what_draws_a_warning(read, content, warning):
    assert isinstance(read("policies", content), list)
    assert warning in read.notes


def bomb():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * (limits.WORKBOOK_FREE_BYTES + 1))
    return packed.getvalue()


def with_entity():
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(FORMS["xlsx"])) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            prolog = b'<!DOCTYPE x [<!ENTITY a "b">]>' * name.startswith("xl/worksheets/")
            new.writestr(name, prolog + old.read(name))
    return packed.getvalue()


SUMS = "policy_id;issue_date;sum_assured\nA;2020-01-01;{}\n"
SWAPPED = [[str(day), datetime(2020, 1, day)] for day in (2, 3, 4)] + [["z", "13/01/2020"]]
REFUSALS = {
    "line 1: it is empty": "",
    "line 2, column issue_date: '01/02/2020' could be 2020-02-01 or 2020-01-02. Set date_order": ID
    + "A,01/02/2020\n",
    "put the day and month in different orders": ID + "A,13/02/2020\nB,02/13/2020\n",
    "'1,500' could be 1500 or 1.5. Set decimal": SUMS.format("1,500"),
    "'1.500' could be 1.5 or 1500": SUMS.format("1.500").replace(";", ","),
    "line 4, column sum_assured: '2,5': not a number with '.'": SUMS.format(
        "1.5\nB;2020-01-01;7.5\nC;2020-01-01;2,5"
    ),
    "a percentage, where a number is needed": SUMS.format("5%"),
    "'nan': not a number": SUMS.format("1000\nB;2020-01-01;nan"),
    "its title says 'en miles'": "Cifras en miles de pesos\n" + SUMS.format(5),
    "'M' could be masculino or mujer": "poliza,emision,sexo\nA,2020-01-01,M\n",
    "line 3, column sex: 'M' could be": (
        "policy_id,issue_date,sex\nA,20200101,H\nB,20200101,M\nC,20200101,F\n"
    ),
    "column sex: 'X': must be one of M, F": "policy_id,issue_date,sex\nA,2020-01-01,X\n",
    "'35.5': not a whole number": "policy_id,issue_date,issue_age\nA,2020-01-01,35.5\n",
    "line 6, column issue_date: '****'": (
        'policy_id,issue_date,note\n\nA,2020-01-01,"two\nlines"\n,,\nB,soon,\n'
    ),
    "line 3, column issue_date: a value is required": ID + "A,2020-01-01\nB,\n",
    "another row has the same policy_id": ID + "A,2020-01-01\nA,2020-01-01\n",
    "3 values under 2 columns": ID + "A,2020-01-01,1\n",
    "2 values under 3 columns": SUMS.format(1) + "B;2020-01-01",
    "line 2: a quote is not closed": ID + '"A,2020-01-01\nB,2020-01-01\n',
    "no column named issue_date": "policy_id,plan\nA,B\n",
    "did you mean 'sum_assured'": "policy_id,issue_date,sum_asured\n",
    "'plan' and 'Plan' could each be plan": "policy_id,issue_date,plan,Plan\n",
    "line 3: part of the file is UTF-8": (ID + "Ñ,2020-01-01\n").encode() + b"\xd1,2020-01-01\n",
    "it is XML or a web page": "<html><table></table></html>",
    "cannot be opened as an Excel workbook": FORMS["xlsx"][:500],
    "cannot be read as Parquet": FORMS["Parquet"][:500],
    "several sheets could hold the data: a, b": xlsx(a=[HEADER, BOOK[0]], b=[HEADER, BOOK[1]]),
    "the formula in cell B2 has no saved result": xlsx(a=[HEADER, ["A", "=TODAY()"]]),
    "'#N/A': not a number": xlsx(a=[HEADER, [*BOOK[0][:3], "#N/A"]]),
    "so its text is lost": xlsx(a=[HEADER, [date(1941, 10, 1), date(2020, 1, 1)]]),
    "Excel may have swapped": xlsx(a=[HEADER, *SWAPPED]),
    "it unpacks to": bomb(),
    "Excel workbook (EntitiesForbidden": with_entity(),
    "over 2,000 columns": ID.strip() + ",x" * limits.COLUMNS,
    "a cell has over 100,000 characters": ID + "A" * (limits.CELL_CHARACTERS + 1) + ",2020-01-01\n",
    "passes the limit of 2,000,000 characters": "A" * 3_000_000,
}


@pytest.mark.parametrize("message", REFUSALS)
def test_what_is_refused(read, message):
    assert message in read("policies", REFUSALS[message])


def test_a_file_past_its_kinds_size_is_not_opened(read, tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.SERIES_BYTES + 1)
    assert "over the limit of 104,857,600" in read("index", tmp_path / "big.csv")


def test_read_takes_the_settings_of_the_folder_that_it_lies_in(read, tmp_path):
    (tmp_path / "company.toml").write_text(
        'name = "A"\nas_of = 2024-12-31\ninputs.date_order = "day_first"'
    )
    assert read("policies", ID + "A,01/02/2020\n")[0].startswith("A,2020-02-01")
