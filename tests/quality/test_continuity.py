"""Each extract against the one before: accidents are breaks, and real events are not."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from tarifa.quality.continuity.comparisons import expected_count, most_allowed
from tests.harness import in_process, write_company

from .months import DAYS, DECEMBER, NOVEMBER, PLANS, SETTINGS, Book, breaks, policies

pytestmark = pytest.mark.slow

RNG = np.random.default_rng(1)
EITHER = pytest.mark.parametrize("has_movements", [True, False])


def scaled(factor, *columns):
    return lambda rows: rows.assign(**{name: rows[name] * factor for name in columns})


def day_and_month_swapped(rows):
    swapped = [
        date(d.year, d.day, d.month) if d.day <= 12 and d.year < 2024 else d
        for d in rows.issue_date
    ]
    return rows.assign(issue_date=swapped)


ACCIDENTS = {
    "two columns missing": (lambda r: r.drop(columns=["term", "sex"]), "columns", "sex ("),
    "a column left blank": (lambda r: r.assign(term=None), "columns", "term was"),
    "a column half blank": (
        lambda r: r.assign(term=r.term.where(r.index < 500)),
        "terms",
        "term (",
    ),
    "cut short": (lambda r: r[: len(r) * 93 // 100], "exits", "no movement explains"),
    "in thousands": (scaled(0.001, "sum_assured", "annual_premium"), "amounts", "sum_assured ("),
    "monthly premiums": (scaled(1 / 12, "annual_premium"), "amounts", "annual_premium ("),
    "with a surcharge": (scaled(1.08, "annual_premium"), "amounts", "annual_premium ("),
    "three sums in cents": (
        lambda r: r.assign(sum_assured=r.sum_assured * np.where(r.index < 3, 100, 1)),
        "amounts",
        "sum_assured (",
    ),
    "zeros lost": (lambda r: r.assign(policy_id=r.policy_id.str.lstrip("0")), "ids", "such as 1"),
    "today's ages": (lambda r: r.assign(issue_age=r.issue_age + 5), "terms", "issue_age ("),
    "dates misread": (day_and_month_swapped, "terms", "issue_date ("),
    "old policies let in": (
        lambda r: pd.concat([r, policies(RNG, 5000, 100)]),
        "entries",
        "has 100 covers",
    ),
}


@pytest.mark.parametrize("accident", ACCIDENTS)
def test_an_accident_is_one_break_that_names_the_file(tmp_path, accident):
    """With no movements, more goes unexplained in any month, so an accident is harder to see."""
    change, test, said = ACCIDENTS[accident]
    found = breaks(Book.drawn(has_movements=False).alter(change).judged(tmp_path))
    assert list(found) == [(12, test)]
    assert found[12, test].startswith("vigor_202412.csv")
    assert said in found[12, test]


@EITHER
@pytest.mark.parametrize(("size", "lapse"), [(15, 0.01), (200, 0.02), (3000, 0.004), (3000, 0.06)])
def test_a_sound_book_has_no_break_whatever_its_size_and_lapses(
    tmp_path, size, lapse, has_movements
):
    book = Book.drawn(size, size, lapse, has_movements=has_movements)
    assert breaks(book.judged(tmp_path)) == {}


def test_with_two_extracts_alone_a_sixth_of_the_book_cannot_go(tmp_path):
    book = Book.drawn(days=DAYS[-2:], has_movements=False)
    assert breaks(book.judged(tmp_path)) == {}
    assert list(breaks(book.alter(lambda r: r[:750]).judged(tmp_path))) == [(12, "exits")]


def test_max_shrinkage_holds_the_latest_month_closer_than_its_usual_rate(tmp_path):
    book = Book.drawn(lapse=0.06, has_movements=False)
    assert breaks(book.judged(tmp_path)) == {}
    assert list(breaks(book.judged(tmp_path, "inputs.max_shrinkage = 0.02"))) == [(12, "exits")]


def test_a_damaged_month_stays_a_break_in_later_closes(tmp_path):
    book = Book.drawn().alter(lambda rows: rows[:700], DAYS[3])
    assert set(breaks(book.judged(tmp_path))) == {(9, "exits"), (10, "entries")}


@EITHER
def test_a_copy_of_last_months_extract(tmp_path, has_movements):
    book = Book.drawn(has_movements=has_movements)
    book.extracts[DECEMBER] = book.extracts[NOVEMBER]
    assert list(breaks(book.judged(tmp_path))) == [(12, "unchanged")]


def test_a_missing_file_of_the_month_however_small(tmp_path):
    book = Book.drawn(has_movements=False)
    book.files = {
        f"vigor_south_{day:%Y%m}": policies(np.random.default_rng(2), 9000, 1) for day in DAYS[:-1]
    }
    ((key, message),) = breaks(book.judged(tmp_path)).items()
    assert (key, message.split()[0]) == ((12, "files"), "vigor_south_202411.csv")


def test_a_small_plan_that_vanishes(tmp_path):
    rare = policies(RNG, 9000, 6, plan=["NEW"])
    book = Book.drawn(has_movements=False).alter(lambda r: pd.concat([r, rare]), *DAYS[:-1])
    assert list(breaks(book.judged(tmp_path))) == [(12, "exits")]


def test_a_status_code_that_is_misread(tmp_path):
    book = Book.drawn().alter(lambda rows: rows.assign(status="active"), *DAYS)
    book.alter(lambda rows: rows.assign(status=np.where(rows.index < 100, "paid_up", "active")))
    assert "status was active and is paid_up" in breaks(book.judged(tmp_path))[12, "terms"]


def test_a_groups_claims_do_not_explain_its_going(tmp_path):
    groups = policies(RNG, 1, 40, date(2024, 3, 1), ["CREDIT"]).drop(columns="term")
    book = Book(dict.fromkeys(DAYS, groups), None).alter(lambda rows: rows[:34])
    claims = groups[["policy_id"]].assign(occurred=NOVEMBER, reported=DECEMBER, amount=1000)
    book.files["claims"] = claims
    assert list(breaks(book.judged(tmp_path))) == [(12, "exits")]


def test_a_wave_of_lapses_passes_with_its_movements_and_not_without(tmp_path):
    book = Book.drawn()
    wave = book.extracts[DECEMBER][:400]
    book.alter(lambda rows: rows[400:])
    assert list(breaks(book.judged(tmp_path))) == [(12, "exits")]
    book.record(wave, DECEMBER, "lapse")
    assert breaks(book.judged(tmp_path)) == {}


def test_policies_that_reach_their_term_together_pass(tmp_path):
    ending = policies(RNG, 9000, 300, date(2009, 12, 20)).assign(term=15)
    book = Book.drawn(has_movements=False).alter(lambda r: pd.concat([r, ending]), *DAYS[:-1])
    assert breaks(book.judged(tmp_path)) == {}


@pytest.mark.parametrize("how", ["own plan", "own file", "movements"])
def test_a_new_portfolio_passes_and_is_told_of(tmp_path, how):
    book, bought = (
        Book.drawn(),
        policies(RNG, 9000, 500, plan=["NEW" if how == "own plan" else "DOT"]),
    )
    if how == "own file":
        book.files["vigor_bought_202412"] = bought
    else:
        book.alter(lambda rows: pd.concat([rows, bought]))
    if how == "movements":
        issues = bought.assign(date=bought.issue_date, movement="issue")
        book.movements = pd.concat([book.movements, issues[book.movements.columns]])
    build = book.judged(tmp_path)
    assert breaks(build) == {}
    (told,) = build.records("from audit.continuity where message is not null")
    assert (told["test"], told["unexplained"]) == ("new_portfolio", 500)


@pytest.mark.parametrize(
    ("currency", "move", "expected"),
    [("USD", 1, []), ("MXN", 1.6, []), ("USD", 1.6, [(12, "amounts")])],
)
def test_a_devaluation_passes_unless_dollar_sums_move_with_it(tmp_path, currency, move, expected):
    book = Book.drawn().alter(lambda rows: rows.assign(currency=currency), *DAYS)
    book.files["indices__usd"] = pd.DataFrame({"date": DAYS, "value": [20] * 6 + [32]})
    book.alter(scaled(move, "sum_assured", "annual_premium"))
    assert list(breaks(book.judged(tmp_path))) == expected


@pytest.mark.parametrize(("unit", "expected"), [(1, []), (0.25, [(12, "amounts")])])
def test_credit_life_renews_and_runs_down_each_month(tmp_path, unit, expected):
    loans, book = policies(RNG, 1, 300, plan=["CREDIT"]).drop(columns="term"), Book({}, None)
    for month, day in enumerate(DAYS):
        rows = loans[20 * month :].assign(issue_date=day.replace(day=1), expiry_date=day)
        book.extracts[day] = scaled(0.93**month, "sum_assured", "annual_premium")(rows)
    assert list(breaks(book.alter(scaled(unit, "sum_assured")).judged(tmp_path))) == expected


@pytest.mark.parametrize("language", ["en", "es"])
def test_check_fails_on_a_break_until_its_advice_is_followed(tmp_path, language):
    book = Book.drawn(size=100, days=DAYS[-2:]).alter(scaled(0.001, "sum_assured"))

    def check(accepted):
        settings = SETTINGS.format(more="") + PLANS + f"[inputs.accepted_breaks]\n{accepted}"
        company = write_company(tmp_path, settings, **book.written())
        return in_process("check", company, "--language", language, "--out", tmp_path / "out")

    refused = check("")
    assert (refused.returncode, "error: vigor_202412.csv" in refused.stderr) == (1, True)
    (key,) = (word for word in refused.stderr.split() if word.startswith("2024-12."))
    assert check(f'{key} = "REASON"').returncode == 1
    for other in ('2024-11.amounts = "Another month"', '2024-12.exits = "Another test"'):
        assert check(other).returncode == 1
    accepted = check(f'{key} = "The currency lost three zeros"')
    assert (accepted.returncode, "lost three zeros" in accepted.stderr) == (0, True)


@pytest.mark.parametrize("size", [20, 50, 100, 400, 5000])
@pytest.mark.parametrize("lapse", [0.003, 0.01, 0.03])
def test_chance_alone_breaks_under_one_month_in_200(size, lapse):
    """With no movements, and only six other months to learn the usual rate from."""
    months = np.random.default_rng(size).binomial(size, lapse, (4000, 7)).tolist()
    alarms = sum(
        last > most_allowed(expected_count([n / size for n in others], 0.02, size, 1), size)
        for *others, last in months
    )
    assert alarms < len(months) / 200
