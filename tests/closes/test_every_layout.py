"""One company with a file in each layout of the manual. What `check` passes must also close."""

import csv
import io
import sqlite3
from contextlib import closing, contextmanager

import duckdb
import openpyxl
import pytest
import xlwt

from tarifa.expectations.gates import apply_gates, failed_in_sql
from tarifa.quality.accepted_inputs import accept_inputs, files_with_lost_rows, lost_rows
from tests.harness import HEAD, in_process, loaded, quick_close, warnings, write_company
from tests.pages import blocks

MXN = [(1, 0.098), (5, 0.1), (10, 0.104)]
CURVES = {
    "down": ("term,rate\n1,0.098\n5,0.1\n10,0.104\n", ""),
    "by_currency": ("term,MXN,USD\n1,0.098,0.04\n5,0.1,\n10,0.104,0.04\n", 'column = "MXN"'),
    "by_date": ("term,2024-11-29,2024-12-31\n1,0.2,0.098\n5,0.2,0.1\n10,0.2,0.104\n", ""),
    "long": (
        "fecha,moneda,plazo,tasa (%)\n2024-11-29,MXN,1Y,9\n2024-12-31,USD,1Y,4\n"
        "2024-12-31,MXN,12M,9.8\n2024-12-31,MXN,1825D,10\n2024-12-31,MXN,10 años,10.4\n",
        'column = "MXN"',
    ),
    "row_per_date": (
        "fecha,1Y,5Y,10Y\n2024-11-29,0.101,0.099,0.1\n2024-12-31,0.098,0.1,0.104\n",
        "",
    ),
    "row_per_currency": (
        "currency,1Y,3Y,5Y,10Y\nMXN,9.8%,,10%,10.4%\nUSD,4%,4%,4%,4%\n",
        'column = "MXN"',
    ),
    "eiopa": (
        "Main menu,Euro,Mexico\n,EUR_31_12_2024_SWP,MX_31_12_2024_SWP\nLLP,20,10\nUFR,3.3,4.3\n"
        "1,0.02,0.098\n5,0.02,0.1\n10,0.02,0.104\n",
        'column = "Mexico"',
    ),
}

ULTIMATE = [(40, None, 0.1), (41, None, 0.2), (42, None, 1)]
SELECT = [(40, 1, 0.1), (40, 2, 0.2), (42, None, 0.3)]
BY_ATTAINED_AGE = [(39, 2, 0.2), (40, 1, 0.1), (40, None, 0.3)]
TABLES = {
    "qx": ("edad,qx\n40,0.1\n41,0.2\n42+,1\n", ULTIMATE),
    "px": ("age,px\n40,0.9\n41,0.8\n42,0\n", ULTIMATE),
    "lx": ("age,lx\n40,100\n41,90\n42,72\n43,0\n", ULTIMATE),
    "aligned": ("Life table\n\n Age   qx\n  40  0.1\n  41  0.2\n  42+ 1.0\n", ULTIMATE),
    "intervals": ("Age,qx\n40-41,0.1\n41-42,0.2\n42 y más,1\n", ULTIMATE),
    "unnamed": (",qx\n40,0.1\n41,0.2\n42,1\n", ULTIMATE),
    "continued": ("age,qx,age,qx\n40,0.1,42,1\n41,0.2,,\n", ULTIMATE),
    "sexes_F": ("age,M,F\n40,0.2,0.1\n41,0.3,0.2\n42,1,1\n", ULTIMATE),
    "beside_F": ("Males,,Females,\nx,qx,x,qx\n50,1,40,0.1\n,,41,0.2\n,,42,1\n", ULTIMATE),
    "soa": (
        "Table Name:,Own\n\nTable # ,1\nAxisName:,Age\n\nRow\\Column,1\n40,0.1\n41,0.2\n42,1\n",
        ULTIMATE,
    ),
    "xtbml": (
        "<XTbML><Table><AxisDef id='Age'/><Axis>\n"
        "<Y t='40'>0.1</Y><Y t='41'>0.2</Y>\n<Y t='42'>1</Y></Axis></Table></XTbML>",
        ULTIMATE,
    ),
    "one_rate": ("age,policy_year,qx\n40,1,0.1\n40,2,0.2\n42,,0.3\n", SELECT),
    "groups": (
        "age,policy_year,qx\n40-41,1,0.1\n41,,0.3\n",
        [(40, 1, 0.1), (41, 1, 0.1), (41, None, 0.3)],
    ),
    "issue": ("issue age,1,2,ultimate\n40,0.1,0.2,0.3\n", SELECT),
    "issue_brackets": ("x,q[x],q[x]+1,qx+2\n40,0.1,0.2,0.3\n", SELECT),
    "both_ages": ("issue age,1,2,ultimate,attained age\n40,0.1,0.2,0.3,42\n", SELECT),
    "attained": ("attained age,1,2,ultimate\n40,0.1,0.2,0.3\n", BY_ATTAINED_AGE),
    "attained_brackets": ("x,q[x],q[x-1]+1,qx\n40,0.1,0.2,0.3\n", BY_ATTAINED_AGE),
}

ROWS = "{},100,150,165\n{},120,180,\n{},140,,\n"
YEARS = ROWS.format(2022, 2023, 2024)
IBNR = 180 * 0.1 + 140 * 0.65
TRIANGLES = {
    "wide": ("origen,1,2,3\n" + YEARS, ""),
    "two_rows": ("Origen,Desarrollo,,\n,0,1,2\n" + YEARS, ""),
    "in_months": ("origin,12,24,36\n" + YEARS, ""),
    "halves": ("origin,1,2,3\n" + ROWS.format("2023H2", "2024H1", "2024H2"), ""),
    "quarters": ("origin,1,2,3\n" + ROWS.format("2024Q2", "2024Q3", "2024Q4"), ""),
    "months": ("origin,1,2,3\n" + ROWS.format("2024-10", "2024-11", "2024-12"), ""),
    "dates": ("origin,1,2,3\n" + ROWS.format("2022-12-31", "2023-12-31", "2024-12-31"), ""),
    "mid_year": ("origin,6,18,30\n" + ROWS.format("2022-07", "2023-07", "2024-07"), ""),
    "numbers": ("origin,1,2,3\n" + ROWS.format(1, 2, 3), ""),
    "fiscal": ("origin,1,2,3\n" + ROWS.format("2021/22", "2022/23", "2023/24"), ""),
    "premiums": ("origin,premium,1,2,3\n" + ROWS.format("2022,200", "2023,220", "2024,240"), ""),
    "future_zeros": ("origin,1,2,3\n2022,100,150,165\n2023,120,180,0\n2024,140,0,0\n", ""),
    "calendar": ("origin,2022,2023,2024\n2022,100,150,165\n2023,,120,180\n2024,,,140\n", ""),
    "long_calendar": (
        "origin,development,amount\n2022,2022,100\n2022,2023,150\n2022,2024,165\n"
        "2023,2022,0\n2023,2023,120\n2023,2024,180\n2024,2023,\n2024,2024,140\n",
        "",
    ),
    "increments": (
        "origin,development,amount\n2022,1,100\n2022,2,50\n2022,3,15\n"
        "2023,1,120\n2023,2,60\n2023,3,\n2024,1,140\n2024,2,\n",
        "incremental = true",
    ),
    "quarters_of_years": (
        "origin,3,6,9,12,15,18,21,24,27,30,33,36\n"
        "2022,25,50,75,100,110,120,140,150,155,160,162,165\n"
        "2023,30,60,90,120,132,144,168,180,,,,\n2024,35,70,105,140,,,,,,,,\n",
        "",
    ),
    "parts": (
        "line,origin,1,2,3\n" + "".join(f"{p},{row}\n" for p in "AB" for row in YEARS.split()),
        'split_by = "line"',
    ),
}

INDICES = {
    "daily": ("fecha,valor\n2024-12-25,N/E\n2024-12-26,.\n2024-12-31,21.5\n", ""),
    "firsts": ("date,value\n2024-11-01,21\n2024-12-01,21.5\n", ""),
    "banxico": ("Banco de México\nFecha,SF1\n02/12/2024,21\n31/12/2024,21.5\n", ""),
    "inegi": ("Periodos,Índice\n2024/11,21\n2024/12,21.5\nFuente: INEGI\n", ""),
    "quarters": ("quarter,value\n2024Q3,21\n2024Q4,21.5\n", ""),
    "several": ("Fecha,FIX,EUR\n2024-12-31,20.5,21.5\n", 'column = "EUR"'),
}

POLICY = """policy_id,plan,issue_date,issue_age,sex,sum_assured,annual_premium
{},OV,2020-03-15,40,M,1000000,16000
"""
SETTINGS = """
adequacy.discount = "row_per_date"
catalogue.defaults = { ages = [18, 70], table = "CNSF_2000_I" }
catalogue.types.VIDA = { kind = "whole_life" }
catalogue.types.DOTAL = { kind = "endowment", term = 20 }
catalogue.types.ACCIDENTE = { kind = "term", term = 15, coverage = "accidental_death" }
catalogue.types.TEMPORAL = { kind = "term", term = 10 }
cost_centers.Ventas.renewal = 1

[files]
plans.path = "planes.csv"
policies = { path = "cartera.csv", columns = { sum_assured = "SA básica" }, ignore = "Agente" }
"policies/family".path = "coberturas.csv"
"policies/dressed".path = "dressed.csv"
"policies/workbook".path = "book.xlsx"
"policies/old_workbook".path = "book.xls"
"policies/query" = { database = "LAYOUTS_DB", query = "select * from policies" }
"policies/parquet".path = "book.parquet"
"policies/bare".path = "bare.csv"
"policies/bare".header = ["policy_id", "plan", "issue_date", "issue_age", "sum_assured"]
"policies/fixed".path = "fixed.csv"
"policies/fixed".widths = { policy_id = 2, plan = 2, issue_date = 8, age = 2, sum_assured = 7 }
"claims/register".path = "registro.csv"
"expenses/ledger" = { path = "ledger.csv", accounts = { "55*" = "expenses", 9000 = "ignore" } }
"investments/monthly".path = "balances.csv"
"curves/dated_files".path = "curvas/MXN_*.csv"
"""


def sample(page, start):
    return next(text for text in blocks(f"docs/{page}.md", "csv") if text.startswith(start))


def listings():
    months = range(1, 13)
    return {
        "planes": "Clave plan,Tipo,Interés técnico\n"
        "TEMP10,TEMPORAL,5.5%\nOV,VIDA,4.5%\nDOT20,DOTAL,4%\nMA,ACCIDENTE,4%\n",
        "cartera": sample("inputs", "Póliza,Plan"),
        "coberturas": sample("inputs", "Póliza,Certificado"),
        "dressed": "Cartera\n\n" + POLICY.format("C1").replace(",", ";") + "Total;;;;;1000000;\n",
        "bare": "B1,OV,2020-03-15,40,1000000\n",
        "fixed": "F1OV20200315401000000\n",
        "movimientos": sample("inputs", "Póliza,Fecha,Mov")
        + "T-377,19/08/2024,muerte,30/09/2024,\n",
        "siniestros": "plan,age,occurred,reported,amount\nOV,50,2023-05-19,2023-06-30,1000\n",
        "registro": sample("inputs", "No. siniestro"),
        "por_pagar": sample("inputs", "póliza,concepto"),
        "gastos": "year,cost_center,amount\n2023,Ventas,1200\n",
        "ledger": "Año,Mes,Cuenta,Centro de costo,Cargo,Abono\n"
        + "".join(f"2024,{m},{a},Ventas,110,10\n" for m in months for a in (5510, 9000)),
        "inversiones": "year,opening_assets,closing_assets,net_income\n2023,9000,10000,700\n",
        "balances": "Año,Mes,Saldo inicial,Saldo final,Productos\n"
        + "".join(f"2024,{m},10000,10000,60\n" for m in months),
        "cuentas": "year,item,amount\n2024,premiums,100000\n",
        "tarifas": "plan,age,premium\nOV,40,16\n",
        "curvas__MXN_202411": "term,rate\n1,0.2\n",
        "curvas__MXN_202412": CURVES["down"][0],
    }


def company(folder):
    """The settings and the text files. The others are written to the folder."""
    files, settings = listings(), HEAD + SETTINGS
    files |= {f"tables__{name.removesuffix('_F')}": text for name, (text, _) in TABLES.items()}
    for kind, layouts in {"curves": CURVES, "triangles": TRIANGLES, "indices": INDICES}.items():
        for name, (text, setting) in layouts.items():
            files[f"{kind}__{name}"] = text
            settings += f'"{kind}/{name}".{setting}\n' * bool(setting)
    book = openpyxl.Workbook()
    for row in csv.reader(io.StringIO(POLICY.format("X1"))):
        book.active.append(row)
    book.save(folder / "book.xlsx")
    old = xlwt.Workbook()
    sheet = old.add_sheet("policies")
    for line, row in enumerate(csv.reader(io.StringIO(POLICY.format("O1")))):
        for position, cell in enumerate(row):
            sheet.write(line, position, cell)
    old.save(folder / "book.xls")
    row = dict(zip(*csv.reader(io.StringIO(POLICY.format("Q1"))), strict=True))
    values = ", ".join(f"'{value}' as {name}" for name, value in row.items())
    duckdb.sql(f"select {values}").write_parquet(str(folder / "book.parquet"))
    with closing(sqlite3.connect(folder / "book.db")) as database, database:
        database.execute(f"create table policies as select {values.replace('Q1', 'S1')}")
    return settings, files


@contextmanager
def its_database(folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LAYOUTS_DB", f"sqlite:///{folder / 'book.db'}")
        yield


def assert_accepted(build):
    assert apply_gates(build, failed_in_sql)[1], build.records("from audit.rejected_rows")
    assert lost_rows(build) == []
    assert build.scalar("select min(rows) from work.files") > 0


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layouts")
    settings, files = company(folder)
    with its_database(folder):
        return loaded(folder, settings, **files)


def rows(build, query, name):
    return build.connection.execute(f"{query} = ? order by all", [name]).fetchall()


def test_every_row_is_accounted_for(build):
    assert_accepted(build)


@pytest.mark.parametrize("name", [*CURVES, "dated_files"])
def test_each_layout_gives_the_same_curve(build, name):
    assert rows(build, "select term, rate from raw.curves where curve", name) == MXN


@pytest.mark.parametrize("name", TABLES)
def test_each_layout_gives_its_table(build, name):
    query = "select age, policy_year, qx from raw.mortality_tables where mortality_table"
    assert rows(build, query, name) == TABLES[name][1]


@pytest.mark.parametrize("name", INDICES)
def test_each_index_ends_on_the_valuation_date(build, name):
    found = rows(build, "select date::varchar, value from raw.indices where index_name", name)
    assert found[-1] == ("2024-12-31", 21.5)


@pytest.mark.slow
def test_they_all_close(tmp_path):
    settings, files = company(tmp_path)
    with its_database(tmp_path):
        result = quick_close(write_company(tmp_path, settings, **files), tmp_path / ".out")
    query = (
        "select count(*) from audit.inputs where rows = rows_loaded and file not like 'bundled:%'"
    )
    assert result.value(query) == len(files) + 3  # four that are not text, less November's curve
    ibnr = result.frame(
        """select triangle, sum(ibnr) as ibnr from reserves.ibnr
        where method = 'chain_ladder' and triangle <> 'claims' group by all"""
    )
    assert list(ibnr.ibnr) == pytest.approx([IBNR] * (len(TRIANGLES) + 1))
    valued = set(result.frame("from reserves.policies").policy_id)
    assert valued >= {"D-104", "T-212", "F-530/1/MA", "C1", "B1", "F1", "X1", "Q1", "O1", "S1"}


def test_extracts_which_cannot_share_that_company(tmp_path):
    november, december, movements = blocks("docs/extracts.md", "csv")[:3]
    plan = '{ kind = "term", term = 20, ages = [25, 60], table = "CNSF_2000_I", interest = 0.04 }'
    settings = f"""{HEAD}plans.DOT20 = {plan}\nplans.TEMP10 = {plan}
    {blocks("docs/extracts.md", "toml")[0].replace(".txt", ".csv")}
    [files."extracts/dated"]\npath = "dated.csv"\n"""
    dated = "extract_date,policy_id,plan,issue_date,issue_age,sum_assured\n" + "".join(
        f"{day},G1,DOT20,2020-03-15,40,1000\n" for day in ("2024-11-30", "2024-12-31")
    )
    build = loaded(
        tmp_path,
        settings,
        vigor__VIGOR_202411=november,
        vigor__VIGOR_202412=december,
        endosos__202412=movements,
        dated=dated,
    )
    assert_accepted(build)
    assert build.count("raw.extracts") == 7


def test_a_file_whose_rows_do_not_add_up_is_named(tmp_path):
    build = loaded(tmp_path, curves__mxn=CURVES["down"][0])
    build.connection.execute("delete from raw.curves where term = 5")
    (message,) = lost_rows(build)
    assert message.startswith("curves/mxn.csv: 3 rows were read, but 2 were loaded")
    accept_inputs(build)
    assert (files_with_lost_rows(build), warnings(build)) == (1, message)


def test_check_sees_rows_that_do_not_add_up(tmp_path, monkeypatch):
    write_company(tmp_path, curves__mxn=CURVES["row_per_date"][0])
    assert in_process("check", tmp_path).returncode == 0
    monkeypatch.setattr("tarifa.load.readers.kinds.curves.insert", lambda *_, **__: None)
    result = in_process("check", tmp_path)
    assert result.returncode == 1
    assert "error: curves/mxn.csv: 1 rows were read, but 0 were loaded" in result.stderr
