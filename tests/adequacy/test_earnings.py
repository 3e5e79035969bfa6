"""Sources of earnings, for a year and for part of one."""

import pandas as pd
import pytest

from tarifa.adequacy.earnings import write_earnings
from tarifa.adequacy.period_accounts import period_accounts
from tarifa.adequacy.tables import EARNINGS
from tarifa.warehouse.build import SkipStep
from tests.harness import CASES, loaded, valued, warnings

pytestmark = pytest.mark.slow

BASIS = 'table = "CNSF_2000_I", interest = 0.05'
PLANS = f"""
cost_centers.office = {{ renewal = 1 }}
plans.LAPSE = {{ kind = "term", term = 1, {BASIS} }}
plans.RECEIPT = {{ kind = "term", term = 1, valuation = "receipt", {BASIS} }}
plans.WL = {{ kind = "whole_life", {BASIS} }}
plans.SHORT = {{ kind = "short_term", loss_ratio = 0.6 }}
"""
LEDGER = """files.expenses.accounts = { 41 = "premiums", 51 = "claims", 55 = "expenses" }
files.investments.path = "investments.csv"
"""
OTHERS = """\
policy_id,issue_date,plan,issue_age,sum_assured,annual_premium,frequency,status,exit_date
monthly,2010-03-10,WL,40,1000000,16000,monthly,active,
dies,2012-02-29,WL,40,1000000,16000,quarterly,death,2024-05-20
on_the_day,2015-06-30,WL,40,1000000,16000,annual,active,
leaves,2015-04-01,WL,40,1000000,16000,annual,surrender,2024-04-01
not_taken,2023-12-20,WL,40,1000000,16000,annual,not_taken,2024-01-15
short,2024-03-01,SHORT,40,1000000,36500,annual,active,
"""
YEARLY = {
    "expenses": "year,cost_center,amount\n2024,office,10000\n",
    "investments": "year,opening_assets,closing_assets,net_income\n2024,100000,100000,5000\n",
    "accounts": "year,item,amount\n2024,premiums,900000\n",
}


def head(as_of, more=""):
    return f'name = "Earnings"\nas_of = {as_of}\n{more}{PLANS}'


def book():
    parts = [
        pd.read_csv(CASES / "valuation" / name / "policies.csv").assign(
            plan=plan, policy_id=lambda rows, plan=plan: plan + rows.policy_id
        )
        for name, plan in [("earn_lapse", "LAPSE"), ("earn_receipt", "RECEIPT")]
    ]
    header, *rows = (line.split(",") for line in OTHERS.splitlines())
    return pd.concat([*parts, pd.DataFrame(rows, columns=header)])


def monthly(months, premiums=lambda month: 1000):
    entries = [
        (2024, month, account, "office", amount)
        for month in months
        for account, amount in [(41, -premiums(month)), (55, 100 + month % 2)]
    ]
    balances = [
        (2024, month, name, assets, assets, assets / 100)
        for month in months
        for name, assets in [("bonds", 3000), ("shares", 1000), ("Total", 4000)]
    ]
    entries = pd.DataFrame(entries, columns=["year", "month", "account", "cost_center", "net"])
    return {
        "expenses": entries.assign(
            debit=entries.net.clip(lower=0), credit=(-entries.net).clip(lower=0)
        ).drop(columns="net"),
        "investments": pd.DataFrame(
            balances,
            columns=["year", "month", "asset_class", "opening_assets", "closing_assets", "income"],
        ),
    }


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    accounts = (
        "year,item,plan,amount\n2024,premiums,LAPSE,385000\n2024,premiums,RECEIPT,137500\n"
        "2024,premiums,WL,24000\n2024,premiums,SHORT,36500\n2024,claims,,1000000\n"
    )
    files = YEARLY | {"accounts": accounts}
    build = valued(tmp_path_factory.mktemp("year"), head("2024-12-31"), policies=book(), **files)
    assert not build.failed
    write_earnings(build)
    return build


def by_plan(build, column="gain"):
    rows = build.frame("from adequacy.plan_earnings").fillna({"plan": "unallocated"})
    return rows.pivot(index="plan", columns="source", values=column)


def test_policies_that_held_no_booked_reserve_give_no_surrender_gain(year):
    assert by_plan(year).surrenders["LAPSE"] == pytest.approx(0, abs=0.01)


def test_every_kind_of_plan_is_explained(year):
    assert by_plan(year).unexplained.abs().max() < 0.01


def test_a_receipt_plan_is_charged_the_net_premiums_of_its_instalments(year):
    net = year.scalar("select sum(net_premium) from reserves.policies where plan = 'RECEIPT'")
    loading = by_plan(year, "provided").expenses["RECEIPT"]
    earned, unearned = 91 / 365, 1 / 31 / 12
    assert loading == pytest.approx(137_500 - net * (earned + unearned))


def test_a_short_term_plan_expects_its_loss_ratio_of_the_premium_earned(year):
    provided = by_plan(year, "provided").loc["SHORT"]
    assert provided.mortality == pytest.approx(0.6 * 100 * 305)
    assert provided.expenses == pytest.approx(0.4 * 36_500)


def test_the_plans_add_up_to_the_result_and_unsplit_claims_are_no_plans(year):
    rise = year.scalar(
        """select sum(if(section = 'closing', 1, -1) * (booked_reserve + expense_reserve))
        from reserves.movements where movement = 'in_force'"""
    )
    totals = year.frame("from adequacy.earnings").set_index("source").gain
    assert totals.sum() == pytest.approx(583_000 + 5000 - 10_000 - 1_000_000 - rise)
    assert by_plan(year).sum().to_dict() == pytest.approx(totals.to_dict(), abs=1e-6)
    assert by_plan(year).loc["unallocated"].sum() == -1_000_000
    complete = by_plan(year, "complete").loc["WL"]
    assert list(complete.index[~complete]) == ["mortality"]


def test_a_half_year_is_explained_and_a_whole_years_accounts_are_doubted(tmp_path):
    build = valued(tmp_path, head("2024-06-30"), policies=book(), **YEARLY)
    write_earnings(build)
    assert build.skip_reason(EARNINGS) is None
    assert by_plan(build).unexplained.abs().max() < 0.01
    assert "accounts.csv: its figures for 2024 are taken to run from 1 January" in warnings(build)
    assert "The accounts have premiums of 900,000, but only" in warnings(build)


def totals(folder, as_of, more="", **files):
    amounts = period_accounts(loaded(folder, head(as_of, more), policies=OTHERS, **files))
    return pd.DataFrame(amounts).groupby("item").amount.sum().to_dict()


@pytest.mark.parametrize("last", [7, 12])
def test_monthly_files_give_the_months_since_the_opening(tmp_path, last):
    more = LEDGER + "reserves.opening_date = 2024-03-31\n"
    found = totals(tmp_path, "2024-06-30", more, **monthly(range(1, last + 1)))
    assert found == {"premiums": 3000, "expenses": 301, "income": 120}


@pytest.mark.parametrize(
    ("more", "files", "reason"),
    [
        (LEDGER, monthly([1, 2, 3, 5, 6]), "these months of 2024 in full in expenses.csv: 4"),
        (
            LEDGER,
            monthly(range(1, 7)) | {"investments": monthly(range(1, 7))["investments"].drop(15)},
            "in full in investments.csv: 6",
        ),
        (LEDGER, monthly(range(1, 7), lambda month: 1000 * month), "totals for the year to date"),
        ("reserves.opening_date = 2024-03-31\n", YEARLY, "gives only the whole year"),
        ("", YEARLY | {"accounts": YEARLY["accounts"] + "2025,premiums,1\n"}, "only the whole"),
    ],
)
def test_accounts_that_are_not_the_periods_are_not_used(tmp_path, more, files, reason):
    with pytest.raises(SkipStep, match=reason):
        totals(tmp_path, "2024-06-30", more, **files)
