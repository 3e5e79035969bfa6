"""The report's analysis of change and expected flows, against the example's warehouse."""

import shutil

import duckdb
import pytest

from tarifa.publish.reports.published_close import PublishedClose
from tarifa.publish.reports.report.best_estimate import best_estimate
from tests.pages import Page


def figure(text):
    return float(text.replace(",", "").replace("\u2212", "-"))


def test_the_section_shows_the_warehouses_figures(example):
    page = Page(example.out / "closes" / "2024-12-31" / "report.html")
    best = example.value("select sum(best_estimate) from adequacy.policies")
    booked = example.value("select sum(reserve) from reserves.technical_policies")
    assert f"{booked / 1e6:,.1f}" in page.text
    assert figure(page.row("Its present value")[-1]) == pytest.approx(best / 1000, abs=0.5)
    expected, actual = example.frame(
        "select sum(expected), sum(actual) from adequacy.expected_flows "
        "where item = 'claims' and actual is not null"
    ).iloc[0]
    assert page.row("Claims")[2:4] == [f"{expected:,.0f}", f"{actual:,.0f}"]
    assert page.row("Expenses")[2:] == ["\u2013"] * 4
    assert "the accounts include new business" in page.text


def test_the_examples_premiums_come_close_to_those_expected(example):
    ratio = "select sum(actual) / sum(expected) from adequacy.expected_flows"
    assert example.value(f"{ratio} where item = 'premiums' and actual > 0") == pytest.approx(
        1, 0.03
    )


def test_a_first_close_says_why_it_has_no_analysis(earlier):
    text = Page(earlier.out / "report.html").text
    assert "The analysis of change: not shown, because no earlier close has a monthly" in text


def test_hundreds_of_plans_with_negative_best_estimates_fit_one_table(example, tmp_path):
    warehouse = shutil.copy(example.out / "warehouse.duckdb", tmp_path)
    with duckdb.connect(warehouse) as connection:
        connection.execute(
            """create or replace table adequacy.changes as
            select 'P' || n as plan, position, step, case step
                when 'opening' then -1e7 when 'interest' then -1000 * n
                when 'closing' then -1e7 - 1000 * n else 0 end as amount
            from (select distinct position, step from adequacy.changes), range(1, 301) as r(n)"""
        )
    with PublishedClose.at(tmp_path / "warehouse.duckdb") as closed:
        chart, grid, *_ = best_estimate(closed)
    assert [row[0] for row in grid.rows[::20]] == ["P300", "Other plans: 280"]
    *plans, total = ([figure(cell) for cell in row[1:]] for row in grid.rows)
    assert total == [-3e6, 0, -45150, 0, 0, 0, 0, 0, 0, -3045150]
    assert [sum(amounts) for amounts in zip(*plans, strict=True)] == total
    assert "\u22123,000.0" in chart.svg
