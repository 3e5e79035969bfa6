"""What plain `tarifa init` writes, closed a year ago and today.

Unlike the example of `tarifa run`, it has a policies file and books net premium reserves.
"""

import shutil

import duckdb
import pandas as pd
import pytest

from tarifa.publish.reports.published_close import PublishedClose
from tarifa.publish.reports.technical_notes.document import write_technical_notes
from tests.harness import EARLIER, Close, assert_same_results, in_process, quick_close
from tests.pages import Page
from tests.publish.test_booking_documents import assert_moves_between_the_summaries, sheets

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    assert in_process("init", folder / "company").returncode == 0
    quick_close(folder / "company", folder / "out", "--as-of", EARLIER, documents=True)
    return quick_close(folder / "company", folder / "out", documents=True)


@pytest.fixture(scope="module")
def before(plain):
    return Close(plain.out / "closes" / EARLIER, "")


def test_it_is_sound_too(plain, before):
    for closed in (plain, before):
        assert closed.frame("from audit.verdicts").passed.tolist() == [True] * 5
        assert closed.frame("from audit.warnings").message.tolist() == []
    reasons = plain.frame("from audit.stages").skip_reason.dropna()
    assert reasons.tolist() == ["booking.basis is net_premium"]
    assert plain.value("select rows from audit.inputs where file = 'policies.csv'") == 50_000
    booked = plain.value("select sum(booked_reserve) from reserves.policies")
    assert f"{booked:,.0f} MXN" in plain.stdout


def test_a_close_ignores_policies_and_movements_after_its_date(plain, before, tmp_path):
    company = shutil.copytree(plain.out.parent / "company", tmp_path / "company")
    for name, columns in [
        ("policies", ["issue_date"]),
        ("movements", ["date", "reported_date"]),
        ("claims", ["reported"]),
    ]:
        rows = pd.read_csv(company / f"{name}.csv", dtype=str).fillna("")
        known = rows[(rows[columns] <= EARLIER).all(axis=1)]
        assert len(known) < len(rows)
        known.to_csv(company / f"{name}.csv", index=False)
    trimmed = quick_close(company, tmp_path / "out", "--as-of", EARLIER)
    assert_same_results(trimmed, before)


def test_the_back_test_finds_the_earlier_closes_own_lapse_rates(plain, before):
    then = before.frame("from assumptions.basis where basis = 'best_estimate'")
    lapses = plain.frame("from assumptions.back_test_basis where assumption = 'lapse'").merge(
        then, on=["plan", "assumption", "policy_year"], how="left"
    )
    assert lapses.value_x.to_numpy() == pytest.approx(lapses.value_y, rel=1e-9)


def test_the_documents_are_those_of_the_net_premium_basis(plain):
    folder = plain.out / "closes" / "2024-12-31"
    page, best = (
        Page(folder / "report.html"),
        plain.value("select sum(best_estimate) from adequacy.policies"),
    )
    assert page.row("Total")[1] == f"{best:,.0f}"
    assert f"{best / 1e6:,.1f}" in page.text
    notes = [Page(path).text for path in (folder / "technical_notes").iterdir()]
    assert ["BEL" in text for text in notes] == [False] * 23


def test_the_workbook_moves_from_the_earlier_ones_balances(plain, before):
    first = sheets(before.out / "reserves.xlsx")["Summary"]
    book = sheets(plain.out / "closes" / "2024-12-31" / "reserves.xlsx")
    assert_moves_between_the_summaries(first, book, column=0)
    assert ("Policy reserves", "USD20", "USD") in first.lines


def test_plans_with_no_policies_have_flows_or_say_why_not(plain, tmp_path):
    warehouse = shutil.copy(plain.out / "warehouse.duckdb", tmp_path)
    with duckdb.connect(warehouse) as connection:
        connection.execute(
            """delete from adequacy.rates;
            insert into raw.mortality_tables (mortality_table, age, qx, file)
            values ('SHORT', 99, 0.5, 'short.csv');
            update assumptions.basis set mortality_table = 'SHORT'
            where plan = 'TEMP20' and assumption = 'mortality'"""
        )
    with PublishedClose.at(tmp_path / "warehouse.duckdb") as closed:
        write_technical_notes(closed, tmp_path / "notes")
    kept = plain.out / "closes" / "2024-12-31" / "technical_notes"
    for name in ("DOT20.html", "VARIABLE.html"):
        assert Page(tmp_path / "notes" / name).text == Page(kept / name).text
    assert "no policy of the plan in its currency" in Page(tmp_path / "notes" / "USD20.html").text
    assert "The flows are not shown" in Page(tmp_path / "notes" / "TEMP20.html").text
