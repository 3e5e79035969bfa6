"""The workbook of reserves, and what the report and the notes say of the basis that is booked."""

import json
import shutil
from datetime import date
from types import SimpleNamespace

import duckdb
import numpy as np
import openpyxl
import pytest

from tarifa.errors import DataError
from tarifa.publish.balances import booked_balances, booked_recoverables
from tarifa.publish.catalog import TABLES
from tarifa.publish.history import write_history
from tarifa.publish.reports.published_close import PublishedClose
from tarifa.publish.reports.report import overview, reserves, technical
from tarifa.publish.reports.report.best_estimate import best_estimate
from tarifa.publish.reports.report.document import write_report
from tarifa.publish.reports.reserves_book import write_reserves_book
from tarifa.publish.reports.technical_notes.document import write_technical_notes
from tarifa.warehouse import audit
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import connect, create_tables
from tests.pages import Page
from tests.releases.release import releases

THEN, NOW = date(2024, 11, 30), date(2024, 12, 31)
NET = {
    "reserves.summary (reserve, plan, triangle, amount)": """
        ('mathematical', '=A1', null, 700), ('expense', '=A1', null, 30),
        ('deficiency', '=A1', null, null), ('mathematical', 'B', null, 200),
        ('ibnr', null, 'claims', 50)""",
    "reserves.movements (plan, currency, section, policies, booked_reserve, expense_reserve)": """
        ('=A1', 'MXN', 'closing', 1, 400, 30), ('=A1', 'USD', 'closing', 1, 300, 0),
        ('=A1', 'UDI', 'opening', 1, 9, 9), ('B', 'MXN', 'closing', 1, 200, 0)""",
}
NET_TOTALS = {"total_reserve": 980, "booked_reserve": 900, "expense_reserve": 30, "ibnr": 50}
TECHNICAL = """reserves.technical (line, risk_group, currency, best_estimate, risk_margin,
    floor_added, reserve, deviation, capital_base, duration, interest_effect)"""
BEST = {
    TECHNICAL: """('unexpired_risk', 'whole_life', 'MXN', 500, 40, 60, 600, 80, 80, 5, 7),
        ('unexpired_risk', 'term_over_10', 'USD', -30, 10, 40, 20, 50, 50, 2, 1),
        ('ibnr', 'claims', 'MXN', 48, 7, 0, 55, 70, 70, 1, 0)""",
    "reserves.bridge": """(1, 'net_premium', 980), (4, 'long_term', -460), (7, 'ibnr_discount', -2),
        (8, 'risk_margin', 57), (9, 'floors', 100), (10, 'best_estimate', 675)""",
}
BEST_TOTALS = NET_TOTALS | {
    "total_reserve": 675,
    "unexpired_risk": 620,
    "ibnr": 55,
    "net_premium_total": 980,
    "booking_basis": "best_estimate",
    "margin_is_estimate": True,
}
RECOVERABLES = """reserves.recoverables (line, treaty, reinsurer, plan, currency, ceded,
    recoverable)"""
_READ = ("audit", "history", "reserves.", "assumptions.", "adequacy.changes", "adequacy.adoption")


def insert(connection, table, row):
    names, gaps = ", ".join(row), ", ".join("?" * len(row))
    connection.execute(f"insert into {table} ({names}) values ({gaps})", list(row.values()))


def made(rows, totals, as_of=NOW, after=None, language="en"):
    """A close with only these rows, and the history of the one that it comes `after`."""
    connection = connect()
    create_tables(connection, [t for t in TABLES if str(t).startswith(_READ)])
    booking = {"basis": totals.get("booking_basis"), "floor": "zero", "cost_of_capital": 0.1}
    settings = json.dumps({"reports": {"language": language}, "booking": booking})
    run = {"company": "=Test", "synthetic": True, "currency": "MXN", "settings": settings}
    insert(connection, "audit.run", run | {"as_of": as_of})
    insert(connection, "history.closes", totals | {"as_of": as_of})
    for table, values in rows.items():
        connection.execute(f"insert into {table} values {values}")
    for table, earlier in [
        ("history.closes", after.history if after else []),
        ("history.reserves", booked_balances(after.connection) if after else []),
        ("history.recoverables", booked_recoverables(after.connection) if after else []),
    ]:
        for row in earlier:
            insert(connection, table, row)
    return PublishedClose(connection)


class Sheet:
    def __init__(self, sheet):
        rows = list(sheet.values)
        self.text = " ".join(cell for row in rows for cell in row if isinstance(cell, str))
        self.lines = {row[:3]: row[3:] for row in rows}
        self.rows, self.total = rows, rows[-1][3:]


def sheets(path):
    book = openpyxl.load_workbook(path)
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    return {sheet.title: Sheet(sheet) for sheet in book}


@pytest.fixture
def workbook(tmp_path):
    def written(closed):
        write_reserves_book(closed, tmp_path / "reserves.xlsx")
        return sheets(tmp_path / "reserves.xlsx")

    return written


def test_a_first_close_has_its_balances_by_currency_and_nothing_to_post(workbook):
    book = workbook(made(NET, NET_TOTALS))
    lines = book["Summary"].lines
    assert list(book) == ["Summary", "Movement"]
    assert [lines["Policy reserves", "=A1", name][0] for name in ("MXN", "USD")] == [400, 300]
    assert lines["Deficiency", "=A1", "Several"] == (None, "Could not be tested")
    assert lines["Total to book", None, None][0] == 980
    for words in ("Synthetic data", "could not be tested: 1", "for them: Claims payable."):
        assert words in book["Summary"].text
    assert "No earlier close" in book["Movement"].text
    assert "Difference to post" not in book["Movement"].text


def test_lines_that_miss_the_total_are_not_written(workbook):
    with pytest.raises(DataError, match=r"add up to 980\.00, but the total to book is 981\.00"):
        workbook(made(NET, NET_TOTALS | {"total_reserve": 981}))


def test_a_change_of_basis_releases_the_old_reserves(workbook):
    book = workbook(made(BEST, BEST_TOTALS, after=made(NET, NET_TOTALS, THEN)))
    moved = book["Movement"]
    assert moved.lines["Policy reserves", "B", "MXN"] == (200, 0, -200, "Not in this close")
    assert moved.lines["Unexpired risk", "Whole life", "MXN"] == (0, 600, 600, "New in this close")
    assert moved.lines["IBNR", "claims", "MXN"] == (50, 55, 5, None)
    assert moved.total[:3] == (980, 675, -305)
    assert "changed from net premiums" in moved.text
    assert "Only one of the two" not in moved.text
    assert book["Summary"].total == (518, 57, 100, 675, 8)
    assert "risk margin is an estimate" in book["Summary"].text
    assert book["Bridge"].rows[-1] == ("Total to book", 675)


def test_groups_that_come_and_go_and_a_reserve_that_vanishes(workbook):
    now = {
        TECHNICAL: """('unexpired_risk', 'whole_life', 'MXN', 650, 0, 0, 650, 0, 0, 0, 0),
            ('unexpired_risk', 'annuity', 'MXN', 90, 0, 0, 90, 0, 0, 0, 0)"""
    }
    totals, before = BEST_TOTALS | {"total_reserve": 740}, made(BEST, BEST_TOTALS, THEN)
    moved = workbook(made(now, totals, after=before, language="es"))["Movimiento"]
    posted = {key[1]: row[2] for key, row in moved.lines.items() if key[2] in ("MXN", "USD")}
    assert posted == {"Temporales, más de 10 años": -20, "Vitalicios": 50, "Rentas": 90} | {
        "siniestros": -55
    }
    assert moved.total[:3] == (675, 740, 65)
    assert "no haya faltado un archivo: SONR." in moved.text


def test_recoverables_move_by_treaty_and_leave_the_reserves_gross(workbook):
    then = (
        "('unexpired_risk', 'Q', '@Re', 'B', 'MXN', 10, 9), ('ibnr', 'X', null, null, 'MXN', 4, 4)"
    )
    now = """('unexpired_risk', 'Q', '@Re', 'B', 'MXN', 20, 18),
        ('unexpired_risk', 'Q', '@Re', '=A1', 'MXN', 10, 9),
        ('unexpired_risk', null, null, 'B', 'MXN', 5, 0)"""
    before = made(NET | {RECOVERABLES: then}, NET_TOTALS, THEN)
    closed = made(NET | {RECOVERABLES: now}, NET_TOTALS, after=before)
    book = workbook(closed)
    sheet = book["Recoverables"]
    assert sheet.lines["Unexpired risk", "Q (@Re)", "MXN"] == (30, -3, 27, 9, 18)
    assert sheet.lines["IBNR", "X", "MXN"] == (0, 0, 0, 4, -4)
    assert sheet.total == (35, -8, 27, 13, 14)
    assert "945.00 is retained" in sheet.text
    assert "no treaty describes" in sheet.text
    assert book["Summary"].total[0] == 980
    (grid,) = technical.recoverables(closed)
    assert grid.rows[-1][3:] == ["35", "\u22128", "27"]


def figure(text):
    return float(text.replace(",", "").replace("\u2212", "-"))


@pytest.mark.parametrize("back", [False, True])
def test_the_reports_reserves_add_up_in_each_close_when_the_basis_changes(back):
    first, second = [(NET, NET_TOTALS), (BEST, BEST_TOTALS)][:: -1 if back else 1]
    text, to_book, *_ = overview.changes(made(*second, after=made(*first, THEN)))
    *parts, total = np.array([[figure(cell) for cell in row[1:]] for row in to_book.rows])
    assert total.tolist() == ([980, 675, 305] if back else [675, 980, -305])
    assert np.sum(parts, axis=0).tolist() == total.tolist()
    assert "change of method" in text


def test_the_report_shows_what_the_best_estimate_basis_books():
    closed = made(BEST, BEST_TOTALS)
    to_book, *_ = overview.changes(closed)
    assert to_book.rows == [["Unexpired risk", "620"], ["IBNR", "55"], ["Total to book", "675"]]
    _, registration, estimate, groups, _, bridge = technical.technical_reserves(closed)
    assert "only once the CNSF has registered it" in registration
    assert "is an estimate" in estimate.text
    assert groups.rows[-1][3:] == ["518", "57", "100", "675", "+8"]
    assert all(text in bridge.svg for text in ("980.0", "\u2212460.0", "675.0"))
    assert not list(technical.technical_reserves(made(NET, NET_TOTALS)))
    moves = {"reserves.movements (section, movement, booked_reserve)": "('closing', 'in_force', 9)"}
    assert "not booked" in next(reserves.movement(made(BEST | moves, BEST_TOTALS))).text


def test_the_analysis_of_change_has_a_column_for_the_margin_and_floors():
    steps = {"opening": 100, "receivables": -3, "risk_margin": 7, "floors": 20, "closing": 124}
    changes = ", ".join(f"('A', {n}, '{step}', {steps[step]})" for n, step in enumerate(steps))
    rows = {"adequacy.changes": changes, "audit.tables (table_name)": "('adequacy.changes')"}
    chart, grid = best_estimate(made(rows, BEST_TOTALS))
    *parts, closing = map(figure, grid.rows[0][1:])
    assert sum(parts) == closing == 124
    assert "long-term reserve" in chart.title
    assert "best estimate" not in chart.svg


def test_a_released_close_still_gives_its_documents(workbook, tmp_path):
    out = releases()[0].unpack(tmp_path)
    with PublishedClose.at(out / "warehouse.duckdb") as closed:
        book, (then, now) = workbook(closed), (row["total_reserve"] for row in closed.history)
        assert write_report(closed, tmp_path / "report.html")
        assert write_technical_notes(closed, tmp_path / "notes")
    summary, moved, *_ = book.values()
    assert summary.total[0] == pytest.approx(now)
    assert moved.total[:3] == pytest.approx((then, now, now - then))


def assert_moves_between_the_summaries(before, book, column):
    for position, summary in enumerate([before, book["Summary"]]):
        lines = {k: row[column] for k, row in summary.lines.items() if k[2] and k[0] != "Reserve"}
        assert {key: book["Movement"].lines[key][position] for key in lines} == lines


def test_the_examples_workbook_moves_from_the_earlier_ones_balances(example, earlier):
    before = sheets(earlier.out / "reserves.xlsx")["Summary"]
    book = sheets(example.out / "closes" / "2024-12-31" / "reserves.xlsx")
    then, now = example.frame("from history.closes").total_reserve
    assert book["Movement"].total[:3] == pytest.approx((then, now, now - then), rel=1e-12)
    assert_moves_between_the_summaries(before, book, column=3)
    assert ("Unexpired risk", "Term, over 10 years", "USD") in before.lines


def test_a_notes_flows_on_the_technical_basis_come_to_its_net_reserve(example, tmp_path):
    """With no lapses or costs and the net premium, only the timing of claims sets them apart."""
    warehouse = shutil.copy(example.out / "warehouse.duckdb", tmp_path)
    with duckdb.connect(warehouse) as connection:
        connection.execute(
            """update assumptions.basis set value = (assumption in ('mortality', 'selection'))::int
            where basis = 'best_estimate' and assumption <> 'average_sum';
            delete from assumptions.basis where assumption = 'commission';
            update adequacy.rates set discount_rate = p.interest
            from raw.plans as p where p.plan = rates.plan;
            update pricing.rates set tariff_premium = net_premium"""
        )
    with PublishedClose.at(tmp_path / "warehouse.duckdb") as closed:
        closed.settings["plans"]["DOT20"]["policy_fee"] = 0.0
        write_technical_notes(closed, tmp_path / "notes")
        interest = closed.settings["plans"]["DOT20"]["interest"]
    rows = example.frame("from reserves.factors where plan = 'DOT20' and age = 40")
    q, v = rows.sort_values("policy_year").death_rate.to_numpy(), 1 / (1 + interest)
    weights = np.cumprod([1, *(v * (1 - q))])
    on_death, annuity = 1000 * v * weights[:-1] @ q, weights[:-1].sum()
    premium = (on_death + 1000 * weights[-1]) / annuity
    expected = premium + on_death * (interest / np.log1p(interest) - 1)
    totals = [row for row in Page(tmp_path / "notes" / "DOT20.html").rows if row[0] == "Total"]
    assert figure(totals[-1][-1]) == pytest.approx(expected, abs=0.005)


def test_each_note_has_its_flows_its_whole_table_and_its_symbols(example):
    rates = example.frame(
        "from raw.mortality_tables where mortality_table = 'CNSF_2000_I' order by age"
    )
    for path in (example.out / "closes" / "2024-12-31" / "technical_notes").iterdir():
        page = Page(path)
        assert "Expected flows, per thousand" in page.text
        assert page.row("P") == ["Net level premium"]
        assert "BEL" in page.text
    rows = Page(path.with_name("DOT20.html")).rows
    start = next(n for n, row in enumerate(rows) if row[:2] == ["Age", "+0"]) + 1
    shown = {
        int(row[0]) + n: figure(cell) / 1000
        for row in rows[start : start + rates.age.max() // 10]
        for n, cell in enumerate(row[1:])
        if cell != "\u2013"
    }
    assert shown == pytest.approx(dict(zip(rates.age, rates.qx, strict=True)))


def test_the_history_gains_the_lines_of_released_closes(tmp_path):
    out = OutFolder(releases()[0].unpack(tmp_path))
    with PublishedClose.at(out.warehouse) as closed:
        run, totals = closed.run, [row["total_reserve"] for row in closed.history]
    build = Build.empty(connect(), TABLES)
    build.company = SimpleNamespace(
        name=run["company"], former_names=(), synthetic=run["synthetic"], as_of=NOW, currency="MXN"
    )
    build.append(audit.RUN, [run | {"as_of": NOW}])
    write_history(build, out, lost=[])
    found = build.frame(
        """select sum(amount) as amount, count(*) filter (currency = 'USD') as dollars,
            count(*) filter (currency is null) as unplaced
        from history.reserves group by as_of order by as_of"""
    )
    assert found.amount.tolist() == pytest.approx(totals, rel=1e-12)
    assert found.dollars.all()
    assert not found.unplaced.any()
