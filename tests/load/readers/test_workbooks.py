"""A workbook means what it shows, as .xlsx and as .xls."""

import io
import re
import zipfile
from datetime import date
from typing import NamedTuple

import pytest
import xlsxwriter
import xlwt

from tarifa.errors import DataError
from tarifa.load.catalogue import read_company
from tarifa.load.readers.formats.number_formats import writer_for
from tests.harness import HEAD, loaded, write_company

DAY = date(2020, 3, 15)
HEADER = ["policy_id", "issue_date", "sum_assured"]
FIRST = [HEADER, ["P1", DAY, 100], ["P2", DAY, 200]]
MORE = [["P3", DAY, 300], ["P4", DAY, 400]]
CLAIMS = ["policy_id", "occurred", "reported", "amount"]


class Shown(NamedTuple):
    value: object
    format: str


class Merged(NamedTuple):
    value: object
    rows: int = 1
    columns: int = 1


class Formula(NamedTuple):
    text: str
    result: float = 0


def cells(rows):
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            span = None
            if isinstance(cell, Merged):
                cell, span = cell.value, (r + cell.rows - 1, c + cell.columns - 1)
            if not isinstance(cell, Shown):
                cell = Shown(cell, "dd/mm/yyyy" if isinstance(cell, date) else "General")
            if cell.value is not None:
                yield r, c, span, *cell


def xlsx(*sheets, hidden=(), from_1904=False):
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True, "date_1904": from_1904}) as book:
        for number, rows in enumerate(sheets):
            sheet = book.add_worksheet(f"S{number + 1}")
            if number in hidden:
                sheet.hide()
            for r, c, span, value, form in cells(rows):
                style = book.add_format({"num_format": form})
                if span:
                    sheet.merge_range(r, c, *span, "", style)
                if isinstance(value, Formula):
                    sheet.write_formula(r, c, value.text, style, value.result)
                else:
                    sheet.write(r, c, value, style)
    return packed.getvalue()


def xls(*sheets, hidden=(), from_1904=False):
    book, packed = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = from_1904
    for number, rows in enumerate(sheets):
        sheet = book.add_sheet(f"S{number + 1}")
        sheet.visibility = int(number in hidden)
        for r, c, span, value, form in cells(rows):
            bottom, right = span or (r, c)
            label = xlwt.Formula(value.text) if isinstance(value, Formula) else value
            write = sheet.write_merge if span else sheet.write
            write(*((r, bottom, c, right) if span else (r, c)), label, xlwt.easyxf("", form))
    book.save(packed)
    return packed.getvalue()


def rewritten(content, *pairs):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for pattern, replacement in pairs:
                text = re.sub(pattern, replacement, text)
            new.writestr(name, text)
    return packed.getvalue()


@pytest.fixture(params=[xlsx, xls])
def book(request):
    return request.param


def values(rows, *positions):
    assert isinstance(rows, list), rows
    return [" ".join(row.split(",")[n] for n in positions) for row in rows]


def test_a_merged_cell_holds_for_each_of_its_rows(book, tmp_path):
    rows = [
        [Merged("Cartera", columns=4)],
        ["Moneda", *HEADER],
        [Merged("USD", rows=3), "U1", Merged(DAY, rows=2), 1],
        [None, "U2", None, 2],
        [None, "U3", DAY, 3],
        [Merged("UDI", rows=2), Merged("D1", rows=2), Merged(DAY, rows=2), Merged(4, rows=2)],
        [],
        [None, "M1", DAY, 5],
        [Merged("Total", columns=3), None, None, 15],
    ]
    (tmp_path / "polizas.xlsx").write_bytes(book(rows))
    found = loaded(tmp_path).records("from raw.policies order by line")
    assert [row["policy_id"] for row in found] == ["U1", "U2", "U3", "D1", "M1"]
    assert [row["currency"] for row in found[:4]] == ["USD", "USD", "USD", "UDI"]
    assert found[4]["currency"] in (None, "MXN")
    assert {row["issue_date"] for row in found} == {DAY}


def test_a_merged_rate_holds_under_each_header(read, book):
    rows = [["age", "male", "female"], [40, Merged(0.002, columns=2)], [41, 0.004, 0.003]]
    assert read("table", book(rows), "--column", "F") == ["40,,0.002", "41,,0.003"]


def test_a_merged_amount_is_refused_until_each_row_has_its_own(read, book):
    refusal = read("policies", book([HEADER, ["P1", DAY, Merged(300, rows=2)], ["P2", DAY]]))
    assert "line 2, column sum_assured: an amount is in merged cells" in refusal
    assert len(read("policies", book(FIRST))) == 2


@pytest.mark.parametrize("header", ["qx", "qx (%)", "qx por mil"])
@pytest.mark.parametrize(
    "cell", [Shown(0.00078, "0.000%"), Shown(0.078, '0.000"%"'), Shown(0.78, '0.00" ‰"')]
)
def test_a_rate_that_shows_its_unit_is_not_scaled_again(read, book, header, cell):
    assert read("table", book([["edad", header], [20, cell]])) == ["20,,0.00078"]


def test_a_plain_rate_beside_one_in_percent_takes_the_headers_unit(read, book):
    for header, plain in [("qx (%)", 0.3), ("qx por mil", 3)]:
        rows = [["edad", header], [20, Shown(0.002, "0.0%")], [21, plain]]
        assert read("table", book(rows)) == ["20,,0.002", "21,,0.003"]


def test_percent_cells_in_a_curve_a_listing_and_a_catalogue(read, book, tmp_path):
    rate = Shown(0.055, "0.00%")
    assert read("curve", book([["term", "rate (%)"], [1, rate]])) == ["1.0,0.055"]
    (tmp_path / "p.xlsx").write_bytes(book([[*HEADER, "extra_mortality (%)"], [*FIRST[1], rate]]))
    build = loaded(tmp_path, HEAD + 'files.policies.path = "p.xlsx"')
    assert build.scalar("select extra_mortality from raw.policies") == 0.055
    header = ["plan", "kind", "table", "interest (%)", "min_age", "max_age"]
    (tmp_path / "c.xlsx").write_bytes(book([header, ["A", "whole_life", "T", rate, 20, 60]]))
    write_company(tmp_path, HEAD + 'files.plans.path = "c.xlsx"')
    assert read_company(tmp_path).company.plans["A"].interest == 0.055


@pytest.mark.parametrize(
    ("header", "cell", "flags"),
    [
        ("amount", Shown(1_500_250, "#,##0,"), []),
        ("amount (miles)", Shown(1_500_250, "#,##0,"), []),
        ("amount (miles)", Shown(1500.25, "#,##0.00"), []),
        ("amount (millones)", Shown(1_500_250, '"$"0.0,,_);[Red](0.0,,)'), []),
        ("amount (millones)", Shown(1500.25, "0.0,"), []),
        ("amount", Shown(1_500_250, "#,##0,"), ["--set", "scale=1000"]),
        ("amount (miles)", Shown(1_500_250, "#,##0,"), ["--set", "scale=1"]),
    ],
)
def test_an_amount_shown_in_thousands_is_scaled_once(read, book, header, cell, flags):
    rows = [[*CLAIMS[:3], header], ["P1", DAY, DAY, cell]]
    assert values(read("claims", book(rows), *flags), 3) == ["1500250.0"]


def test_a_format_in_millions_under_a_header_in_thousands_is_refused(read):
    rows = [[*CLAIMS[:3], "amount (miles)"], ["P1", DAY, DAY, Shown(2e6, "0,,")]]
    assert "line 2, column amount: '2E6': formatted in a larger" in read("claims", xlsx(rows))


@pytest.mark.parametrize(
    ("form", "text"),
    [("000000", "000104"), ('"P-"0000', "P-0104"), (r"00\-000", "00-104"), ("00", "104")],
)
def test_an_id_keeps_what_its_format_shows(read, book, form, text):
    rows = [HEADER, [Shown(104, form), DAY, Shown(500, "000000")]]
    (row,) = read("policies", book(rows))
    assert row.startswith(f"{text},") and ",500.0," in row


@pytest.mark.parametrize(
    "form", ["General", "0", "0.00", "#,##0", '0" años"', "0.00E+00", "@", '"$"#,##0.00', "# ?/?"]
)
def test_other_formats_change_nothing(form):
    assert writer_for(form) is None


@pytest.mark.parametrize("code", ["01", "1"])
def test_a_padded_code_may_be_given_with_or_without_its_zeros(book, tmp_path, code):
    (tmp_path / "policies.xlsx").write_bytes(
        book([[*HEADER, "status"], [*FIRST[1], Shown(1, "00")]])
    )
    build = loaded(tmp_path, HEAD + f'files.policies.codes.status = {{ "{code}" = "active" }}')
    assert build.scalar("select status from raw.policies") == "active"


@pytest.mark.parametrize(
    ("second", "hidden", "cause"),
    [
        (MORE, (), "may go on in the sheet 'S2'"),
        ([["Cartera, página 2"], *([None, *row] for row in MORE)], (), "go on in the sheet 'S2'"),
        (MORE, (1,), "may go on in the hidden sheet 'S2'"),
        ([HEADER, *MORE], (1,), "may go on in the hidden sheet 'S2'"),
        ([HEADER, *MORE], (), "several sheets could hold the data: S1, S2"),
    ],
)
def test_a_list_that_may_go_on_is_asked_about_and_both_answers_work(
    read, book, second, hidden, cause
):
    content = book(FIRST, second, hidden=hidden)
    refusal = read("policies", content)
    assert cause in refusal and "on one sheet" in refusal and "P3" not in refusal
    assert values(read("policies", content, "--sheet", "S1"), 0) == ["P1", "P2"]
    assert ("That sheet is not read" in read.notes) == (HEADER not in second)
    assert len(read("policies", book(FIRST + MORE, [], hidden=hidden))) == 4


def test_the_setting_that_the_question_gives_works_as_written(tmp_path):
    (tmp_path / "policies.xlsx").write_bytes(xlsx(FIRST, [HEADER, *MORE], hidden=[1]))
    with pytest.raises(DataError) as refusal:
        loaded(tmp_path)
    setting, section = re.search(r"Set (.*) under (\S+)", str(refusal.value)).groups()
    assert loaded(tmp_path, f"{HEAD}{section}\n{setting}").count("raw.policies") == 2


@pytest.mark.parametrize(
    "other",
    [
        [["Notas"], ["Generado por", "Sistemas"]],
        [["Pólizas", 2], ["Suma", 300]],
        [["agente", "alta", "comisión"], ["A1", DAY, 5]],
        [["OV", "Ordinario de vida"], ["T10", "Temporal"]],
    ],
)
def test_other_sheets_raise_no_question(read, other):
    for hidden in ((), (1,)):
        assert len(read("policies", xlsx(FIRST, other, hidden=hidden))) == 2
        assert "warning" not in read.notes


def test_serials_count_from_the_workbooks_own_first_day(read, book):
    rows = [CLAIMS, ["P1", 42443, 42936, 1], ["P2", DAY, DAY, 1]]
    found = values(read("claims", book(rows, from_1904=True)), 1, 2)
    assert found == ["2020-03-15 2021-07-21", "2020-03-15 2020-03-15"]


def test_escapes_are_the_characters_that_they_stand_for(read, book):
    rows = [["policy_id", "issue_x0020_date"], ["P1\r", DAY], ["P2_x000D_", DAY]]
    assert values(read("policies", book(rows)), 0) == ["P1", "P2"]


def test_a_formula_that_a_script_stored_is_refused_where_it_is_read(read, book):
    refusal = read("claims", book([CLAIMS, ["P1", DAY, DAY, Formula("470*1000")]]))
    assert "line 2, column amount: its formula was never calculated" in refusal
    rows = [[*CLAIMS, "nota"], ["P1", DAY, DAY, 5, Formula("1+1")]]
    assert values(read("claims", book(rows)), 3) == ["5.0"]


def test_a_recalculated_workbook_is_read_with_its_zeros(read):
    rows = [CLAIMS, ["P1", DAY, DAY, Formula("470*1000", 470_000)], ["P2", DAY, DAY, Formula("0")]]
    as_excel_saves_it = rewritten(xlsx(rows), (' fullCalcOnLoad="1"', ""))
    assert values(read("claims", as_excel_saves_it), 3) == ["470000.0", "0.0"]


def test_a_strict_workbook_reads_like_any_other(read):
    usual = r"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/"
    strict = rewritten(
        xlsx(FIRST),
        (usual, r"http://purl.oclc.org/ooxml/\1/"),
        ("<workbook ", '<workbook conformance="strict" '),
        ("><v>43905<", ' t="d"><v>2020-03-15<'),
    )
    found = read("policies", strict)
    assert values(found, 0) == ["P1", "P2"] and found == read("policies", xlsx(FIRST))


def test_a_date_cell_of_zero_or_one_is_no_date(book, tmp_path):
    rows = [[*HEADER, "exit_date"], *([f"P{n}", DAY, 1, Shown(n, "dd/mm/yyyy")] for n in (0, 1))]
    (tmp_path / "policies.xlsx").write_bytes(book(rows))
    build = loaded(tmp_path)
    assert build.count("raw.policies where exit_date is null") == 2
    assert not build.count("work.unreadable")
