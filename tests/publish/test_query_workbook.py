from datetime import date, datetime

import duckdb
import openpyxl
import pytest

from tarifa.errors import DataError
from tarifa.publish import query_workbook
from tests.harness import in_process

TEXTS = ["=1+1", "000123", "año", "{=A1}", "http://example.org", "<r>a & b</r>", "1e5", "-2"]


@pytest.fixture
def sql(tmp_path):
    with duckdb.connect(tmp_path / "warehouse.duckdb") as connection:
        connection.execute(
            """create schema audit; create table audit.tables (parquet varchar);
            create table audit.run as select 1 as format_version, true as synthetic,
                'A' as company"""
        )
    return lambda *arguments: in_process("sql", *arguments, "--out", tmp_path, "--language", "en")


def test_text_stays_text_and_csv_stays_plain(sql, tmp_path):
    query = f'select unnest({TEXTS}) as "=name"'
    assert "Wrote 8 rows" in sql(query, "--xlsx", tmp_path / "a.xlsx").stdout
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Synthetic data"]
    assert [(c.value, c.data_type) for c in sheet["A"]] == [(t, "s") for t in ["=name", *TEXTS]]
    assert sql(query, "--csv").stdout.splitlines() == ["=name", *TEXTS]


def test_other_values_keep_their_type_where_excel_can_hold_them(sql, tmp_path):
    query = f"""select 1.25, 7, true, null, date '{date(2024, 12, 31)}', date '1899-01-01',
        12345678901234567, 'nan'::double, [1, 2]"""
    assert sql(query, "--xlsx", tmp_path / "a.xlsx").returncode == 0
    _, row = openpyxl.load_workbook(tmp_path / "a.xlsx").active.values
    assert row[:5] == (1.25, 7, True, None, datetime(2024, 12, 31))
    assert row[5:] == ("1899-01-01", "12345678901234567", "nan", "[1, 2]")


@pytest.mark.parametrize(
    ("query", "said"),
    [("from range(4)", "holds 3 rows"), ("select repeat('a', 40000)", "too long")],
)
def test_what_does_not_fit_is_refused_and_not_cut(tmp_path, monkeypatch, query, said):
    monkeypatch.setattr(query_workbook, "MOST_ROWS", 3)
    with pytest.raises(DataError, match=said):
        query_workbook.write_workbook(
            duckdb.execute(query), tmp_path / "a.xlsx", is_synthetic=False
        )
    assert list(tmp_path.iterdir()) == []
