"""The policy fee, renewals, the refund on death and the floor, from settings to figures."""

import numpy as np
import pytest

from tarifa.adequacy.premiums import write_premium_adequacy
from tarifa.reserves.factors import fackler_failures
from tests.harness import HEAD, in_process, priced, valued, warnings
from tests.published import bundled

TABLE = bundled("EM_82_89")
PLAN = '[plans.A]\ntable = "EM_82_89"\ninterest = 0.05\n'
STATED = """pricing.table = "EM_82_89"
pricing.interest = 0.05
pricing.claim_interest = "none"
pricing.method = "jenkins"
pricing.thousand_expense = 0
pricing.average_sum = 100000
"""
TERM = PLAN + 'kind = "term"\nterm = 10\nages = [40, 41]\npricing.lapse = 0.1\n' + STATED
PENSION = (
    PLAN + 'kind = "annuity_due"\ndeferred_to_age = 65\nages = [40, 41]\nrefund_on_death = true\n'
)


def rates(build):
    return build.frame("from pricing.rates").set_index("age")


def quote(folder, amount):
    result = in_process(
        "quote", folder, "A", "--age", 40, "--sum", amount, "--worksheet", "--out", folder / "out"
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def q(age):
    return TABLE.qx[age - TABLE.first_age]


def test_a_fee_equal_to_the_cost_per_policy_cancels_it_whatever_the_commission(tmp_path):
    plan = TERM + "commission = 0.3\npricing.premium_expense = 0.3\n"
    plan += "cohort_ledger = {}\nmodel_office = { ages = 40, cohorts = 10 }\n"
    free = priced(tmp_path, plan + "pricing.policy_expense = 0\n")
    build = priced(tmp_path, plan + "pricing.policy_expense = 600\npolicy_fee = 600\n")
    rate = rates(free).tariff_premium[40]
    assert rates(build).tariff_premium[40] == pytest.approx(rate)
    assert build.scalar("select bool_and(passed) from pricing.checks where name like '%small%'")
    for total in (
        "sum(profit) from pricing.cohort_ledger",
        "sum(surplus) from pricing.model_office",
    ):
        assert build.scalar(f"select {total}") == pytest.approx(free.scalar(f"select {total}"))
    text = quote(tmp_path, 50000)
    assert f"{50 * rate + 600:,.2f}" in text
    assert f"{(50 * rate * 1.1 + 600) / 12:,.2f}" in text


def test_the_fee_counts_towards_the_adequacy_of_the_tariff_on_sale(tmp_path):
    plan = (
        TERM + "pricing.premium_expense = 0\nbest_estimate = "
        "{ premium_expense = 0, policy_expense = 600, average_sum = 100000 }\n"
    )
    for fee, adequate in [(0, False), (600, True)]:
        build = priced(
            tmp_path, f"{plan}policy_fee = {fee}\n", tariffs="plan,age,premium\nA,40,7\n"
        )
        write_premium_adequacy(build)
        assert build.scalar("select adequate from adequacy.premiums") == adequate


def test_a_fee_with_no_average_sum_is_not_dropped_in_silence(tmp_path):
    plan = TERM.replace("pricing.average_sum = 100000\n", "pricing.premium_expense = 0\n")
    build = priced(tmp_path, plan + "policy_fee = 600\n")
    assert "policy_fee needs an average_sum" in build.steps()["pricing.rates"]["skip_reason"]


RENEWABLE = (
    PLAN
    + 'kind = "renewable_term"\nages = [40, 60]\nrenew_to_age = 80\npricing.lapse = 0.1\n'
    + STATED
)


def test_renewals_are_past_selection_and_bear_renewal_costs(tmp_path):
    costs = (
        "commission = [0.5, 0.1]\npricing.premium_expense = [0.6, "
        "0.15]\npricing.policy_expense = [1100, 250]\n"
    )
    build = priced(tmp_path, RENEWABLE + costs + "pricing.selection = [0.5]\n")
    found = rates(build).tariff_premium
    for age in (61, 79):
        assert found[age] == pytest.approx((1000 * q(age) / 1.05 + 2.5) / 0.85)
    first = 1 / sum((0.9 / 1.05) ** year for year in range(30))
    assert found[50] == pytest.approx(
        (1000 * q(50) / 1.05 + 2.5 + 8.5 * first) / (0.85 - 0.45 * first)
    )
    assert "does not repay its first term's costs" in warnings(build)


def test_a_new_sale_that_its_renewals_repay_draws_no_warning(tmp_path):
    costs = "pricing.premium_expense = [0.3, 0.15]\npricing.target.premium_share = 0.05\n"
    assert "does not repay" not in warnings(priced(tmp_path, RENEWABLE + costs))


def test_renewals_leave_the_select_rates_of_a_table(tmp_path):
    rows = "".join(f"{age},0.001,0.004\n" for age in range(40, 81))
    plan = RENEWABLE.replace("EM_82_89", "S") + "pricing.premium_expense = 0\n"
    found = rates(priced(tmp_path, plan, tables__S="issue_age,1,ultimate\n" + rows))
    assert found.loc[79, ["net_premium", "tariff_premium"]].tolist() == pytest.approx(
        [4 / 1.05] * 2
    )


def pension_values(age):
    """At this age, of a life insured at 40: the pension, premiums of 1, and their refund."""
    pension = premiums = refund = 0.0
    weight = 1.0
    for attained in range(age, TABLE.last_age + 1):
        if attained < 65:
            premiums += weight
            refund += weight * q(attained) / 1.05 * (attained - 39)
        else:
            pension += weight
        weight *= (1 - q(attained)) / 1.05
    return pension, premiums, refund


def test_the_tariff_pays_for_refunding_itself(tmp_path):
    build = priced(
        tmp_path, PENSION + STATED + "pricing.lapse = 0\npricing.premium_expense = 0.2\n"
    )
    pension, premiums, refund = pension_values(40)
    found = rates(build).loc[40]
    assert found.net_premium == pytest.approx(1000 * pension / (premiums - refund))
    assert found.tariff_premium == pytest.approx(1000 * pension / (0.8 * premiums - refund))
    assert fackler_failures(build) == 0
    paid = build.frame("from pricing.worksheets where age = 40 order by policy_year").death_benefit
    assert paid[[0, 24, 25]].tolist() == pytest.approx(found.tariff_premium * np.array([1, 25, 0]))
    assert f"{25 * 100 * found.tariff_premium:,.2f}" in quote(tmp_path, 100000)


@pytest.mark.slow
def test_a_policy_is_reserved_for_the_refund_of_its_own_premiums(tmp_path):
    policies = """
        policy_id,plan,issue_date,issue_age,sum_assured,annual_premium
        P,A,2014-12-31,40,100000,30000
        NO_PREMIUM,A,2014-12-31,40,100000,
    """
    build = valued(tmp_path, HEAD + PENSION, policies=policies)
    (policy,) = build.records("from reserves.policies")
    pension, premiums, refund = pension_values(40)
    net = (100000 * pension + 30000 * refund) / premiums
    pension, premiums, refund = pension_values(50)
    opening = 100000 * pension + 30000 * refund - net * (premiums - 1)
    assert policy["death_benefit"] == pytest.approx(11 * 30000)
    assert policy["reserve"] == pytest.approx(opening)
    assert "refund on death needs" in build.scalar("select reason from reserves.unvalued")


def test_the_floor_is_charged_for_only_with_a_volatility(tmp_path):
    plan = PLAN + 'kind = "variable_life"\nages = [40, 41]\nfund.growth = 0.08\nfund.floor = true\n'
    plan += STATED + "pricing.lapse = 0\npricing.premium_expense = 0\n"
    free = priced(tmp_path, plan)
    assert "the floor is not charged for" in warnings(free)
    assert "floor is not charged for" in quote(tmp_path, 1000)
    build = priced(tmp_path, plan + "fund.volatility = 0.15\n")
    assert "floor" not in warnings(build)
    annuity = build.scalar("select annuity from pricing.methods where chosen and age = 40")
    added = rates(build).tariff_premium[40] - rates(free).tariff_premium[40]
    assert added > 1
    assert added * annuity == pytest.approx(rates(build).floor_cost[40])
