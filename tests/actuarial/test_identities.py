"""Identities over random plans and bases, against plain loops that follow the textbook."""

from dataclasses import replace
from math import log, sqrt

import numpy as np
import pytest

from tarifa import actuarial as a
from tests.actuarial.random_plans import SEEDS, random_reserves, random_test

PRICING = ["loading", "cammack", "jenkins", "hoskins", "anderson"]
pytestmark = pytest.mark.parametrize("seed", SEEDS)


def close_to(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-10)


def at(values, year):
    values = np.atleast_1d(values)
    return values[min(year, len(values) - 1)]


def table_rates(reserves, multiplier, selection=()):
    table, age = reserves.basis.table, reserves.contract.ages[0]
    rates = table.qx[age - table.first_age :][: reserves.contract.cover_years[0]]
    factors = [multiplier * at((*selection, 1), year) for year in range(len(rates))]
    return [q if q == 1 else min(1, q * f) for q, f in zip(rates, factors, strict=True)]


def test_prospective_retrospective_and_recursive_reserves_agree(seed):
    found = random_reserves(seed)
    contract, v = found.contract, 1 / (1 + found.basis.interest)
    q = table_rates(found, found.basis.mortality_multiplier)
    deaths, survival, premium = (
        contract.death_benefit[0],
        contract.survival_benefit[0],
        found.net_premium[0],
    )
    discount = np.append(1, np.cumprod([v * (1 - rate) for rate in q]))
    owed = [discount[t] * (survival[t] + v * q[t] * deaths[t] - premium[t]) for t in range(len(q))]
    at_term = discount[-1] * survival[len(q)]
    for t in np.flatnonzero(discount > 1e-3):
        assert found.terminal_reserve[0, t] == close_to((sum(owed[t:]) + at_term) / discount[t])
        assert found.terminal_reserve[0, t] == close_to(-sum(owed[:t]) / discount[t])
    residual = a.fackler_residual(contract, found.basis, found.net_premium, found.terminal_reserve)
    assert residual == close_to(0)


def test_modified_premiums_have_the_level_premiums_value(seed):
    modified, level = random_reserves(seed), random_reserves(seed, "net_level")
    values = [(r.net_premium * r.pure_endowment[:, :-1]).sum(axis=1) for r in (modified, level)]
    assert values[0] == close_to(values[1])
    assert values[1] == close_to(level.single_premium[:, 0])


def roll_forward(test, premium, years):
    """At each anniversary of the first age: the fund, the policies left and the growth of 1."""
    contract, e = test.contract, test.experience
    rates = table_rates(test.reserves, e.mortality_multiplier, e.selection)
    fund, alive, growth = 0.0, 1.0, 1.0
    for t, q in enumerate(rates[:years]):
        i, paid, dividend = (
            at(e.interest, t),
            premium * contract.premium_pattern[0, t],
            at(e.dividend, t),
        )
        w = at(e.lapse, t) if t + 1 < contract.premium_years[0] else e.paid_up_lapse
        w = min(w, 1 - q) if t + 1 < len(rates) else 0
        to_year_end = {"simple": 1 + i / 2, "compound": sqrt(1 + i), "continuous": i / log(1 + i)}
        claim = contract.death_benefit[0, t] + e.claim_expense
        claim += 11 / 24 * paid * e.premium_refund + 13 / 24 * dividend * e.dividend_on_death
        cash = paid * (1 - at(e.premium_expense, t)) - at(e.unit_expense, t)
        fund = (fund + alive * (cash - contract.survival_benefit[0, t])) * (1 + i)
        fund -= alive * q * claim * to_year_end.get(e.claim_interest, 1)
        fund -= alive * (
            w * (test.surrender_value[0, t] + e.surrender_expense) + (1 - q) * dividend
        )
        alive, growth = alive * (1 - q - w), growth * (1 + i)
        yield fund, alive, growth


def test_the_asset_share_is_the_cohorts_fund(seed):
    test = random_test(seed)
    shares = test.asset_shares(0.05)[0]
    for t, (fund, alive, _) in enumerate(roll_forward(test, 0.05, 30)):
        assert shares[t] * alive == close_to(fund)


def test_hoskins_and_anderson_give_the_same_average_profit(seed):
    test, horizon = random_test(seed), 1 + seed % 20
    *_, (fund, alive, growth) = states = list(roll_forward(test, 0.05, horizon))
    beyond_reserve = fund / alive - test.reserves.terminal_reserve[0, len(states)]
    assert beyond_reserve == close_to(test.profit(0.05, horizon)[0] / (alive / growth))


def test_hoskins_funds_the_larger_of_reserve_and_surrender_value(seed):
    test = random_test(seed)
    premium = a.price(test, "hoskins", a.ProfitTarget(reserve_share=0.05)).premium[0]
    *_, (fund, alive, _) = states = list(roll_forward(test, premium, 20))
    held = max(
        test.surrender_value[0, len(states) - 1], test.reserves.terminal_reserve[0, len(states)]
    )
    assert fund / alive == close_to(1.05 * held)


def test_jenkins_leaves_nothing_and_with_no_lapses_is_cammack(seed):
    test, staying = random_test(seed), random_test(seed, lapse=0, paid_up_lapse=0)
    *_, (fund, alive, growth) = roll_forward(test, a.price(test, "jenkins").premium[0], 200)
    maturity = test.contract.survival_benefit[0, test.contract.cover_years[0]]
    assert (fund - alive * maturity) / growth == close_to(0)
    assert a.price(test, "cammack").premium == close_to(a.price(staying, "jenkins").premium)


def test_loading_levels_each_expense_over_the_premium_annuity(seed):
    test = random_test(seed, claim_expense=0, dividend=0, premium_refund=False)
    reserves, e, years = test.reserves, test.experience, range(test.contract.cover_years[0])
    discount = reserves.pure_endowment[0]
    premiums = [discount[t] * test.contract.premium_pattern[0, t] for t in years]
    share = sum(premiums[t] * at(e.premium_expense, t) for t in years) / sum(premiums)
    unit = sum(discount[t] * at(e.unit_expense, t) for t in years) / sum(premiums)
    found = a.price(test, "loading", a.ProfitTarget(premium_share=0.07)).premium[0]
    assert found == close_to((reserves.level_premium[0] + unit) / (1 - share - 0.07))


def test_the_solved_premium_meets_each_target(seed):
    test = replace(random_test(seed), discount_rate=0.09)
    weights, reserve = test.weights[:, :20], test.reserves.terminal_reserve

    def solved(**target):
        return a.price(test, "anderson", a.ProfitTarget(**target)).premium

    assert test.profit(solved(per_unit=0.005), 20) == close_to(0.005)
    assert test.measures(solved(premium_share=0.04), 20).margin == close_to(0.04)

    charges = 0.02 * (test.reserves.net_premium + reserve[:, :-1])
    charges += 0.001 * (test.contract.death_benefit - reserve[:, 1:])
    growth = 1 + np.array([at(test.experience.interest, t) for t in range(test.contract.years)])
    earned = (weights * (charges * (1 - test.death_rates) / growth)[:, :20]).sum(axis=1)
    assert test.profit(solved(yearly_charge=a.ProfitCharge(on_funds=0.02)), 20) == close_to(earned)

    premium = solved(internal_rate=0.15)
    signature = (test.in_force[:, :-1] * test.book_profits(premium))[0, :20]
    assert signature @ 1.15 ** -np.arange(signature.size) == close_to(0)
    if signature[0] < 0 and np.count_nonzero(np.diff(np.sign(signature))) == 1:
        assert test.measures(premium, 20).internal_rate[0] == close_to(0.15)


def test_with_nothing_but_benefits_every_method_gives_the_net_premium(seed):
    reserves = random_reserves(seed, "net_level")
    basis = reserves.basis
    bare = a.Experience(
        table=basis.table,
        interest=basis.interest,
        mortality_multiplier=basis.mortality_multiplier,
        claim_interest="none",
    )
    # Hoskins will not take credit for a negative reserve, so it is asked at the end of the cover.
    negative = (reserves.terminal_reserve < -1e-12).any()
    for method in PRICING:
        horizon = None if method == "hoskins" and negative else 20
        found = a.price(a.ProfitTest(reserves, bare), method, horizon=horizon)
        assert found.premium == close_to(reserves.level_premium)


def test_the_worksheet_adds_up(seed):
    values = vars(random_test(seed).worksheet(0.05)).copy()
    premiums = values.pop("premiums")
    assert sum(values.values()) == close_to(premiums)


def test_variable_life_earning_the_technical_rate_keeps_its_face(seed):
    reserves = random_reserves(seed)
    found = a.variable_life(reserves, reserves.basis.interest, floor=True)
    assert found.face[:, 1:] == close_to(1.0 * reserves.contract.in_cover)
    assert found.floor_cost == close_to(0)


def test_the_ledger_with_no_reinsurance_is_the_asset_share_with_year_end_deaths(seed):
    test = random_test(seed)
    full = a.cohort_ledger(test, 0.05, commission=0.08, radix=1)
    year_end = random_test(seed, claim_interest="none")
    for t, (fund, alive, _) in enumerate(roll_forward(year_end, 0.05, 30)):
        assert full.fund[0, t] == close_to(fund - alive * test.reserves.terminal_reserve[0, t + 1])
    classic = a.cohort_ledger(test, 0.05, radix=1, classic=True)
    released = full.policies * test.death_rates * test.reserves.terminal_reserve[:, 1:]
    assert classic.profit - full.profit == close_to(released)
    assert full.fund_change[0].sum() == close_to(full.fund[0, test.contract.cover_years[0] - 1])


def test_reinsurance_at_cost_costs_only_its_interest(seed):
    test = random_test(seed, interest=0.05)
    plain = a.cohort_ledger(test, 0.05, radix=1)
    ceded = a.cohort_ledger(
        test, 0.05, radix=1, reinsured_share=0.4, reinsurance_rates=test.death_rates
    )
    at_risk = np.maximum(test.contract.death_benefit - test.reserves.terminal_reserve[:, 1:], 0)
    assert ceded.reinsurance_premium == close_to(0.4 * test.death_rates * at_risk)
    assert plain.profit - ceded.profit == close_to(
        0.05 * plain.policies * ceded.reinsurance_premium
    )


def test_the_model_office_is_its_cohorts_book_profits(seed):
    test = random_test(seed, interest=0.06)
    office = a.model_office(
        test, 0.05, cohorts=[2, 3, 0], years=30, average_sum=10, commission=0.07
    )
    signature = np.zeros(30)
    earned = (1.06 * test.in_force[:, :-1] * test.book_profits(0.05))[0, :30]
    signature[: earned.size] = earned
    assert office.surplus[0].sum(axis=0) == close_to(np.convolve(signature, [20, 30])[:30])
    assert office.reserve_increase.cumsum(axis=2) == close_to(office.reserve)


def test_guaranteed_options_are_worth_the_surrender_value(seed):
    test = random_test(seed)
    reserves, surrender, contract = test.reserves, test.surrender_value[0], test.contract
    extended, paid_up = (
        option(reserves, test.surrender_value) for option in (a.extended_term, a.paid_up)
    )
    discount, end = reserves.pure_endowment[0], contract.maturity_years[0]
    costs = discount[:-1] * reserves.death_rates[0] * contract.death_benefit[0]
    costs = np.append(costs / (1 + reserves.basis.interest), 0)
    for t in range(1, min(end, 30)):
        value, row = surrender[t - 1] * discount[t], (0, t - 1)
        bought = paid_up.sum_assured[row] * reserves.single_premium[0, t] * discount[t]
        assert (
            bought + paid_up.endowment[row] * discount[end] == close_to(value) or not discount[end]
        )
        if value and costs[t:].any() and discount[end]:
            last = t + extended.years[row]
            bought = costs[t:last].sum() + costs[last] * extended.days[row] / 365
            left = value - bought - extended.endowment[row] * discount[end]
            assert -1e-10 < left < costs[last] / 365 + 1e-10
