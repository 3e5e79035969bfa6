"""A small book whose flows since the previous close can be added up by hand."""

from contextlib import contextmanager
from datetime import date

import pandas as pd
import pytest

from tarifa.adequacy.expected_flows import NOTES, months_between, write_expected_flows
from tarifa.adequacy.expected_flows_tables import EXPECTED_FLOWS
from tarifa.adequacy.gross_premium.monthly_flows import ITEMS
from tarifa.load import previous_valuation as previous
from tarifa.reserves.factors import write_factors
from tarifa.reserves.funds import write_funds
from tarifa.studies.unreported_deaths import write_completion
from tests.harness import FLAT, HEAD, loaded, modelled, run_models

pytestmark = pytest.mark.slow

BASIS = 'table = "FLAT"\ninterest = 0.04\nages = [30, 30]\n'
SETTINGS = f"""{HEAD}
[instalments]
quarterly = 0.1
[plans.TERM]
kind = "term"
term = 10
policy_fee = 7
{BASIS}
[plans.USD]
kind = "term"
term = 10
{BASIS}
[plans.END]
kind = "endowment"
term = 5
surrender = "graded"
{BASIS}
[plans.ANN]
kind = "annuity_immediate"
term = 10
premium_term = 1
annuity_frequency = 4
{BASIS}
[plans.BARE]
kind = "term"
term = 10
{BASIS}"""
POLICIES = """
    policy_id,plan,issue_date,issue_age,sum_assured,annual_premium,frequency,currency,paid_to
    stays,TERM,2020-03-15,30,10000,400,4,MXN,
    dies,TERM,2020-06-01,30,20000,200,1,MXN,
    settled,TERM,2020-09-01,30,30000,300,1,MXN,
    lapses,TERM,2020-02-01,30,10000,800,4,MXN,2024-05-01
    returns,TERM,2020-04-01,30,10000,1600,4,MXN,
    new,TERM,2024-02-01,30,90000,900,1,MXN,
    gone,TERM,2020-02-01,30,70000,700,1,MXN,
    dollars,USD,2020-02-01,30,1000,10,1,USD,
    matures,END,2019-07-01,30,5000,900,1,MXN,
    cashed,END,2021-07-01,30,8000,1500,1,MXN,
    annuitant,ANN,2020-01-10,30,1200,9000,1,MXN,
    bare,BARE,2020-02-01,30,1000,,1,MXN,
"""
MOVEMENTS = """
    policy_id,date,movement
    dies,2024-08-01,death
    settled,2024-03-01,death
    lapses,2024-05-31,lapse
    returns,2024-03-20,lapse
    returns,2024-08-01,reinstatement
    new,2024-10-01,death
    gone,2023-05-01,death
    dollars,2024-08-01,death
    cashed,2024-07-01,surrender
    annuitant,2024-08-01,death
"""
CLAIMS = """
    policy_id,occurred,reported,amount
    settled,2024-03-01,2024-03-05,25000
    new,2024-10-01,2024-10-05,90000
    dollars,2024-08-01,2024-08-05,20000
"""
PLANS = ["TERM", "USD", "END", "ANN", "BARE", "GONE"]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    dollar = "date,value\n2019-01-01,17\n2024-06-01,20\n"
    files = {"policies": POLICIES, "movements": MOVEMENTS, "claims": CLAIMS}
    build = loaded(folder, SETTINGS, tables__FLAT=FLAT, indices__USD=dollar, **files)
    then = {"as_of": date(2023, 12, 31), "best_estimate": 1e4, "overdue_gross": 0.0}
    for plan in PLANS:
        build.append(previous.BEST_ESTIMATES, [then | {"plan": plan}])
        currency, rate = ("USD", 17) if plan == "USD" else ("MXN", 1)
        rates = {"plan": plan, "currency": currency, "year": 1, "exchange_rate": rate}
        build.append(previous.RATES, [rates])
        months = [{"plan": plan, "month": n} | dict.fromkeys(ITEMS, n) for n in range(1, 61)]
        build.append(previous.FLOWS, months)
    build = modelled(build, folder, "tag:before_python")
    for write in (write_factors, write_funds, write_completion):
        write(build)
    done = ["tag:before_python,resource_type:model", "resource_type:test", "test_type:unit"]
    run_models(build, "+actual_flows", "--exclude", *done)
    return build


@contextmanager
def changed(build, statement):
    build.connection.execute(f"begin; {statement}")
    try:
        yield build
    finally:
        build.connection.execute("rollback")


def compared(build, statement=""):
    with changed(build, statement):
        write_expected_flows(build)
        return build.frame(f"from {EXPECTED_FLOWS}").set_index(["plan", "item"])


def test_the_actuals_are_those_of_the_policies_then_in_force(book):
    rows = compared(book)
    # stays and returns pay four instalments, lapses one, dies its yearly premium, and each a fee.
    premiums = (400 + 1600 + 200) * 1.1 + 200 + 4 * 7
    assert rows.loc[("TERM", "premiums"), ["expected", "actual", "difference"]].tolist() == (
        pytest.approx([78, premiums, premiums - 78])
    )
    assert rows.actual["TERM", "claims"] == pytest.approx(20000 + 25000)
    assert rows.actual["END"][["premiums", "survival_payments"]].tolist() == [0, 5000]
    assert rows.actual["ANN"][["premiums", "claims", "survival_payments"]].tolist() == [0, 0, 900]
    value = "select surrender_value from reserves.factors where plan = 'END' and age = 30"
    value = book.scalar(f"{value} and policy_year = 3")
    assert value > 0
    assert rows.actual["END", "surrenders"] == pytest.approx(8 * value)


def test_other_currencies_are_compared_at_the_previous_closes_rate(book):
    assert compared(book).actual["USD"][["premiums", "claims"]].tolist() == [170, 17000]


def test_what_the_files_cannot_give_is_empty_with_its_reason(book):
    rows = compared(book)
    unknown = rows[rows.actual.isna()]
    assert unknown.difference.isna().all()
    assert unknown.expected.eq(78).all()
    by_policy = unknown.note[unknown.note != str(NOTES["not_by_policy"])]
    assert by_policy.to_dict() == {("BARE", "premiums"): str(NOTES["no_premium"])} | {
        ("GONE", item): str(NOTES["gone"]) for item in ITEMS[:4]
    }
    assert len(unknown) - len(by_policy) == 3 * len(PLANS)


@pytest.mark.parametrize(
    ("statement", "note"),
    [
        ("insert into adequacy.changes values ('TERM', 2, 'corrections', -500)", "restated"),
        ("update raw.settings set observed_from = '2024-03-01'", "unobserved"),
        ("delete from raw.movements", "unobserved"),
        (
            "insert into staging.actual_flows by name "
            "select 'TERM' as projected_plan, 'unknown_exits' as flow",
            "unknown_exits",
        ),
    ],
)
def test_files_that_may_hide_a_death_give_no_claims(book, statement, note):
    row = compared(book, statement).loc["TERM", "claims"]
    assert (pd.isna(row.actual), row.note) == (True, str(NOTES[note]))


def test_premiums_that_were_already_overdue_are_not_expected_again(book):
    rows = compared(book, f"update {previous.BEST_ESTIMATES} set overdue_gross = 8")
    assert rows.loc[("TERM", "premiums"), "expected"] == 70


def test_nothing_is_expected_past_the_months_that_were_kept(book):
    rows = compared(book, f"update {previous.BEST_ESTIMATES} set as_of = '2019-11-30'")
    assert rows[["expected", "difference"]].isna().all(axis=None)
    assert set(rows.note) == {str(NOTES["too_long"])}


def test_a_first_close_is_skipped(book):
    with changed(book, f"delete from {previous.BEST_ESTIMATES}"):
        write_expected_flows(book)
        assert book.skip_reason(EXPECTED_FLOWS) == "no earlier close has a monthly best estimate"


def test_months_are_whole_between_month_ends():
    assert months_between(date(2024, 1, 31), date(2024, 2, 29)) == 1
    assert months_between(date(2023, 2, 28), date(2024, 2, 29)) == 12
    assert months_between(date(2024, 5, 31), date(2024, 6, 15)) == 0.5
