"""The rate book's streamed sheets, and its split into files."""

import math

import openpyxl
import pyarrow as pa
import pytest
from openpyxl.utils.escape import unescape

from tarifa.publish.reports import long_sheets
from tarifa.publish.reports.long_sheets import Numbers, Texts, long_workbook
from tarifa.publish.reports.published_close import PublishedClose
from tarifa.publish.reports.rate_book import write_rate_book

TEXTS = [
    *("=1+1", "@SUM(A1)", "{=A1}", "http://example.com", "007", "1e5", " two  spaces ", "año"),
    *('</v></c><c><f>1</f>&"', '<row r="2"', "a\nb", "bell\x07", "<r>x</r>", None),
]


def test_streamed_cells_read_back_as_they_were_given(tmp_path, monkeypatch):
    monkeypatch.setattr(long_sheets, "_AT_A_TIME", 4)
    numbers = [0.1 + 0.2, -1e-7, 1e21, None, math.inf, math.nan, 0.0, *range(7)]
    shown = [None if n is None or not math.isfinite(n) else n for n in numbers]
    odd = pa.chunked_array([[n % 2 for n in range(len(TEXTS))]])
    with long_workbook(tmp_path / "book.xlsx") as sheets:
        styles = [sheets.book.add_format({"num_format": form}) for form in ("0.0", "0.00%")]
        sheets.book.add_worksheet("First")
        sheet = sheets.book.add_worksheet("Rows")
        sheet.write_row(0, 0, ["number", "text"])
        values = pa.chunked_array([numbers], pa.float64())
        sheets.fill(sheet, [Numbers(values, styles, odd), Texts(pa.chunked_array([TEXTS]), None)])
    for read_only in (False, True):  # the second trusts the sheet's stated size
        book = openpyxl.load_workbook(tmp_path / "book.xlsx", read_only=read_only)
        _, *rows = book["Rows"].rows
        assert [number.value for number, _ in rows] == shown
        assert [text.value and unescape(text.value) for _, text in rows] == TEXTS
        assert {text.data_type for _, text in rows[:-1]} == {"s"}
        assert [number.number_format for number, _ in rows[:3]] == ["0.0", "0.00%", "0.0"]
        book.close()


def sheets_of(path):
    book = openpyxl.load_workbook(path, read_only=True)
    found = {sheet.title: list(sheet.values) for sheet in book}
    book.close()
    return found


@pytest.fixture
def closed(example):
    with PublishedClose.at(example.out / "warehouse.duckdb") as published:
        yield published


def test_a_split_book_has_every_row_once_in_the_file_that_its_index_names(closed, tmp_path):
    path, most = tmp_path / "rate_book.xlsx", 40_000
    write_rate_book(closed, path)
    whole = sheets_of(path)
    assert list(tmp_path.iterdir()) == [path]

    assert write_rate_book(closed, path, most) == ["About", "Index"]
    index = dict(sheets_of(path)["Index"][1:])
    files = sorted((tmp_path / "rate_book_parts").iterdir())
    assert len(files) > 3
    assert {tmp_path / name for name in index.values()} == set(files)
    joined = {name: rows[:1] for name, rows in whole.items() if name != "About"}
    for file in files:
        sheets = sheets_of(file)
        assert "synthetic" in sheets.pop("About")[2][1]
        rows = [row for sheet in sheets.values() for row in sheet[1:]]
        plans = {row[0] for row in rows}
        assert plans == {code for code, name in index.items() if tmp_path / name == file}
        assert sum(map(len, rows)) <= most or len(plans) == 1
        for name, sheet in sheets.items():
            assert sheet[0] == joined[name][0]
            joined[name] += sheet[1:]
    assert joined == {name: rows for name, rows in whole.items() if name != "About"}
