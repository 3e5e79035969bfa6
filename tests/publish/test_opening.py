"""The report's first sentences say only what the warehouse's figures bear out."""

import json
from datetime import date

import pytest

from tarifa.messages import speaking
from tarifa.publish.documents import write_documents
from tarifa.publish.reports.check_grid import check_grid
from tarifa.publish.reports.page import Lead, Section, render
from tarifa.publish.reports.report import overview
from tarifa.publish.reports.report.defaults import defaults
from tarifa.publish.reports.report.opening import opening
from tarifa.publish.reports.report.reserves import step_label
from tarifa.publish.reports.wording import Words
from tarifa.warehouse.sql import connect
from tests.pages import Page
from tests.publish.test_booking_documents import (
    BEST,
    BEST_TOTALS,
    NET,
    NET_TOTALS,
    TECHNICAL,
    THEN,
    made,
)
from tests.releases.release import releases

YEAR_END = date(2023, 12, 31)
SUMMARY = "reserves.summary (reserve, plan, amount)"
MOVEMENTS = "reserves.movements (plan, currency, section, movement, policies, booked_reserve)"
BASIS = "assumptions.basis (basis, plan, assumption, policy_year, origin, is_default)"


def said(closed):
    """What to book, why it moved, and what to decide."""
    with speaking(closed.words.language):
        texts = [b.text if isinstance(b, Lead) else "\n".join(b.items) for b in opening(closed)]
    return [text.replace("\u2212", "-").replace("\u00a0", " ") for text in texts]


def plan_a(reserve, lines="", **more):
    rows = {SUMMARY: f"('mathematical', 'A', {reserve})"}
    rows[MOVEMENTS] = f"('A', 'MXN', 'closing', 'in_force', 1, {reserve}), {lines}"
    return made(rows, {"total_reserve": reserve, "booked_reserve": reserve}, **more)


def fallen(since, opened=1000, **more):
    lines = f"""('A', 'MXN', 'opening', 'in_force', 2, {opened}),
        ('A', 'MXN', 'entry', 'issue', 1, 50), ('A', 'MXN', 'exit', 'surrender', -2,
        {750 - opened})"""
    return plan_a(800, lines, after=plan_a(1000, as_of=since), **more)


def test_a_first_close_says_what_its_total_leaves_out():
    book, moved, _ = said(made(NET, NET_TOTALS))
    assert book.startswith("Book reserves of 980 MXN, on the net premium basis")
    assert "could not be tested: 1 (Deficiency, =A1)" in book
    assert "no data for them: Claims payable" in book
    assert moved == "There is no earlier close to compare with."


def test_a_fall_since_the_year_end_has_its_causes():
    assert said(fallen(YEAR_END))[1] == (
        "The total fell from 1,000 MXN at 31 December 2023: a change of -200 MXN (-20.0%). "
        "The change is in the policy reserves (-200). The policy reserves' change of -200 comes "
        "from surrenders (-250) and new business (+50)."
    )
    assert "de rescates (-250) y emisión (+50)" in said(fallen(YEAR_END, language="es"))[1]


@pytest.mark.parametrize(
    ("since", "opened", "why"),
    [(THEN, 1000, "starts at 31 December 2023"), (YEAR_END, 990, "no analysis by cause")],
)
def test_a_movement_report_from_another_date_or_balance_is_not_quoted(since, opened, why):
    moved = said(fallen(since, opened))[1]
    assert "surrenders" not in moved
    assert "is in A (-200)" in moved
    assert why in moved


def test_a_change_of_basis_is_set_apart_either_way():
    before = plan_a(900, as_of=THEN)
    moved = said(made(BEST, BEST_TOTALS, after=before))[1]
    assert "a change of -225 MXN" in moved
    assert "accounts for -305, measured at 31 December 2024. The other +80 " in moved
    assert "a figure for the IBNR, so" in moved
    moved = said(plan_a(900, after=made(BEST, BEST_TOTALS, THEN)))[1]
    assert "accounts for +305, measured at 30 November 2024. The other -80 " in moved


@pytest.mark.parametrize("opened", [620, 500])
def test_the_analysis_of_change_is_quoted_only_if_it_is_of_what_was_booked(opened):
    steps = {"opening": opened, "curve": 700 - opened, "exits": -10, "closing": 690}
    rows = {
        TECHNICAL: """('unexpired_risk', 'whole_life', 'MXN', 690, 0, 0, 690, 0, 0, 0, 0),
            ('unexpired_risk', 'short_term', 'MXN', 5, 0, 0, 5, 0, 0, 0, 0)""",
        "adequacy.changes": ", ".join(f"('A', 1, '{k}', {v})" for k, v in steps.items()),
    }
    totals = BEST_TOTALS | {"total_reserve": 695, "unexpired_risk": 695, "ibnr": None}
    moved = said(made(rows, totals, after=made(BEST, BEST_TOTALS, THEN)))[1]
    assert "unexpired risk (+75) and the IBNR (-55). Only one of the two closes" in moved
    assert ("change of +70 comes from discount rates (+80)" in moved) is (opened == 620)
    assert ("\u201cWhole life\u201d (+90)" in moved) is (opened != 620)


def test_no_reserves_are_neither_a_zero_nor_a_release():
    skipped = {"audit.stages (position, stage, status)": "(6, 'reserves', 'skipped')"}
    book, moved, decide = said(made(skipped, {}, after=plan_a(900, as_of=THEN)))
    assert "gives nothing to book" in book
    assert "no reason to release them" in moved
    assert "The close skipped reserves" in decide
    assert "no verdict for the reserves, the risk premiums" in decide
    assert "no total to compare with" in said(plan_a(900, after=made({}, {}, THEN)))[1]


def test_the_decisions_come_with_their_amounts():
    totals = {"plans_valued": 2, "plans_projected": 2, "plans_deficient": 1, "deficiency": 40}
    rows = {
        SUMMARY: "('deficiency', 'A', 40)",
        "reserves.unvalued (policy_id, sum_assured)": "('1', 3000), ('2', 500)",
        "assumptions.approval (plan, is_approved)": "('A', true), ('B', false)",
        "adequacy.adoption_cost (plan, best_estimate_change)": "('A', 12)",
        "audit.warnings (message, at_stake)": "('a', 1), ('b', 9), ('c', null), ('d', 5), ('e', 7)",
    }
    decide = said(made(rows, totals | {"total_reserve": 40}))[2]
    assert "already includes that deficiency, of 40 MXN" in decide
    assert "in the total: 2, with 3,500 MXN of sum assured" in decide
    assert "does not cover B." in decide
    assert "best estimate by +12 MXN" in decide
    *quoted, rest = decide.splitlines()[-4:]
    assert [line[-1] for line in quoted] == ["b", "e", "d"]
    assert "has 2 more. Those whose amount is unknown (1)" in rest


def test_plans_that_were_not_tested_are_not_said_to_have_a_deficiency():
    totals = {"plans_valued": 2, "plans_projected": 1, "plans_deficient": 0}
    decide = said(made(NET, NET_TOTALS | totals))[2]
    assert "accept a total that may be too low" in decide
    assert "already includes" not in decide


def test_figures_on_defaults_are_marked_and_stated_ones_are_not():
    def close(rows):
        summary = "('deficiency', 'A', 40), ('deficiency', 'B', 2)"
        return made({SUMMARY: summary, BASIS: rows}, {"total_reserve": 42, "deficiency": 42})

    stated = """('best_estimate', 'C', 'lapse', 1, 'override', true),
        ('best_estimate', 'D', 'lapse', 1, 'prior', false)"""
    closed = close(
        f"""{stated}, ('best_estimate', 'A', 'lapse', 1, 'prior', true),
        ('best_estimate', 'B', 'lapse', 1, 'study', true),
        ('best_estimate', 'B', 'lapse', 2, 'prior', true)"""
    )
    _, grid = defaults(closed)
    assert grid.rows == [["Lapse", "A", "1", "40", "1"]]
    assert next(overview.changes(closed)).rows[0][0] == "Deficiency \u2020"
    assert "default assumptions" in said(closed)[0]
    assert "No approved basis" in said(closed)[2]
    assert not list(defaults(close(stated)))
    assert "default" not in said(close(stated))[0]


def test_a_rise_has_its_sign_and_a_ratio_its_kind():
    (grid,) = overview.changes(made({}, {"tariff_change": 0.887, "actual_to_expected": 0.887}))
    (ratio, level), (change, rise) = grid.rows
    assert (level, rise) == ("88.7%", "+88.7%")
    assert ratio.endswith("by count")
    assert change.startswith("Change")
    assert [step_label(x, 1e6) for x in (0.01, -0.01, 0)] == ["+0.0", "\u22120.0", "0.0"]


def test_hundreds_of_plans_that_fail_a_check_share_a_row():
    failed = {"tariff_check": "covers_net_premium", "reason": None, "rates_failing": 2}
    rows = [failed | {"plan": f"P{n}", "youngest": n, "oldest": n + 1} for n in range(200)]
    (row,) = check_grid(rows, "en").rows
    assert (row[0], row[3:]) == ("P0, P1, P2 and 197 more", ["400", "0", "200"])


def test_the_contents_link_to_the_sections_and_text_stays_text(tmp_path):
    closed = made({"audit.warnings (message, at_stake)": "('<script> `<b>`', 1)"}, {})
    sections = [Section("One", ["a"]), Section("Two", list(overview.warnings(closed)))]
    (path := tmp_path / "page.html").write_text(
        render(closed, "Title", sections, list(opening(closed))), encoding="utf-8"
    )
    page = Page(path)
    links, ids = ({v for k, v in page.attributes if k == name} for name in ("href", "id"))
    assert links == {f"#{name}" for name in ids} == {"#section-1", "#section-2"}
    assert not {"script", "b"} & set(page.tags)
    assert page.text.count("<script> <b>") == 2


def test_dates_are_in_words():
    days = [Words(language).date(date(2024, 9, 1)) for language in ("en", "es")]
    assert days == ["1 September 2024", "1 de septiembre de 2024"]


def test_a_released_close_keeps_its_language_whatever_is_spoken(tmp_path):
    out = releases()[0].unpack(tmp_path)
    with connect(out / "warehouse.duckdb") as connection:
        patch = json.dumps({"reports": {"language": "es"}})
        connection.execute("update audit.run set settings = json_merge_patch(settings, ?)", [patch])
    with speaking("en"):
        sheets = write_documents(out / "warehouse.duckdb", "reserves_book")["reserves_book"]
    assert sheets[:2] == ["Resumen", "Movimiento"]
