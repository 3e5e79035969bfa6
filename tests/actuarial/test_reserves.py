import numpy as np
import pytest

from tarifa import actuarial as a
from tests.published import bundled, reference

CNSF = a.TechnicalBasis(bundled("CNSF_2000_I"), 0.04)
METHODS = ["net_level", "full_preliminary_term", "commissioners", "canadian", "mexican"]


def value(kind, age, basis, method="net_level", **terms):
    return a.reserves(a.make_contract(kind, age, table=basis.table, **terms), basis, method)


@pytest.mark.parametrize(
    ("plan", "kind", "term"),
    [
        ("endowment_10", "endowment", 10),
        ("term_10", "term", 10),
        ("whole_life", "whole_life", None),
    ],
)
def test_rivera_terminal_reserves(plan, kind, term):
    rows = reference("terminal_reserves").query("plan == @plan")
    found = value(kind, rows.age, CNSF, term=term).terminal_reserve
    assert found[np.arange(len(rows)), rows.policy_year] == pytest.approx(rows.reserve, abs=1e-5)


def test_velazquez_premiums():
    basis = a.TechnicalBasis(bundled("EM_82_89"), 0.08)
    life = value("whole_life", 35, basis)
    assert life.single_premium[0, 0] == pytest.approx(0.084779, rel=1e-4)
    assert life.premium_annuity[0, 0] == pytest.approx(12.355487, rel=1e-4)
    ten_pay = value("whole_life", 35, basis, premium_term=10)
    assert ten_pay.net_premium[0, 0] == pytest.approx(0.0118315, rel=1e-4)


def test_castro_commissioners_reserves():
    basis = a.TechnicalBasis(bundled("EM_62_67"), 0.07)
    found = value("endowment", 40, basis, "commissioners", term=20).terminal_reserve
    assert 1000 * found[0, 1:3] == pytest.approx([13.216, 39.854], abs=0.005)


def test_mexican_method_of_the_actuarial_package_thesis():
    found = value("whole_life", 35, a.TechnicalBasis(bundled("EM_62_67"), 0.045), "mexican")
    assert 1000 * found.net_premium[0, :2] == pytest.approx([2.797, 13.519], abs=0.02)
    reserves = 1000 * found.terminal_reserve[0, [2, 10, 20]]
    assert reserves == pytest.approx([11.09, 113.89, 277.14], abs=0.02)


def test_canadian_allowance_is_the_whole_life_premium_less_the_first_year_cost():
    level = value("endowment", 40, CNSF, term=15).net_premium[0, 0]
    alpha = value("endowment", 40, CNSF, "canadian", term=15).net_premium[0, 0]
    life = value("whole_life", 40, CNSF).net_premium[0, 0]
    assert level - alpha == pytest.approx(life - 0.003166 / 1.04)


def test_full_preliminary_term_holds_nothing_after_one_year():
    found = value("endowment", [20, 50], CNSF, "full_preliminary_term", term=20)
    assert found.terminal_reserve[:, 1] == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize(
    ("kind", "terms"),
    [("whole_life", {"premium_term": 1}), ("term", {"term": 1}), ("pure_endowment", {"term": 9})],
)
def test_modified_methods_fall_back_to_net_level(method, kind, terms):
    modified, level = (value(kind, 40, CNSF, name, **terms) for name in (method, "net_level"))
    assert modified.net_premium == pytest.approx(level.net_premium)


def test_commissioners_allowance_is_scaled_by_the_average_benefit():
    found = value("endowment", 40, CNSF, "commissioners", term=10, benefit=a.Arithmetic(0.1))
    yardstick = 1.45 * value("whole_life", 41, CNSF, premium_term=19).level_premium[0]
    alpha, beta = found.net_premium[0, :2]
    assert beta - alpha == pytest.approx(yardstick - 0.003166 / 1.04)


def test_rivera_commutation_columns():
    found = a.commutation(CNSF)
    assert found.ages[0] == 12
    assert (found.d_x[0], found.n_x[0], found.m_x[0]) == pytest.approx(
        (62_460, 1_456_020, 6459), abs=0.5
    )


def test_commutation_columns_value_increasing_benefits():
    found, rising = a.commutation(CNSF), a.Arithmetic(1)
    for kind, column in [("whole_life", found.r_x), ("annuity_due", found.s_x)]:
        single = value(kind, 40, CNSF, benefit=rising).single_premium[0, 0]
        assert column[28] / found.d_x[28] == pytest.approx(single)
    select = a.TechnicalBasis(a.MortalityTable(40, [0.2, 0.3, 1], select={40: [0.1]}), 0)
    assert a.commutation(select, issue_age=40).survivors == pytest.approx([1e5, 9e4, 63e3])
    assert a.commutation(select).survivors[1] == pytest.approx(8e4)


def test_a_setback_gives_the_rates_of_a_younger_life():
    table = a.MortalityTable(40, [0.1, 0.2, 0.3, 1], select={41: [0.05]})
    assert table.set_back(1).rates([40, 42], 3).tolist() == [[0.1, 0.1, 0.2], [0.05, 0.3, 1]]
    assert table.set_back(-2).rates(40, 2).tolist() == [[0.3, 1]]


def test_fackler_sees_a_wrong_reserve():
    contract = a.make_contract("term", 40, term=10)
    found = a.reserves(contract, CNSF)
    found.terminal_reserve[0, 4] += 1e-4
    residual = a.fackler_residual(contract, CNSF, found.net_premium, found.terminal_reserve)
    assert np.flatnonzero(np.abs(residual[0]) > 1e-9).tolist() == [3, 4]


def test_whole_life_at_no_interest_is_worth_exactly_one():
    table = a.MortalityTable.from_lx(0, range(100, 0, -10))
    found = value("whole_life", 0, a.TechnicalBasis(table, 0))
    assert found.single_premium[0] == pytest.approx(1, abs=1e-15)


def test_select_rates_give_way_to_ultimate():
    table = a.MortalityTable(40, [0.2, 0.3], select={40: [0.1]})
    assert np.prod(1 - table.rates(40, 2)) == pytest.approx(0.63)


@pytest.mark.parametrize(("interest", "cost"), [(0, 7.5), (0.05, 7.142857)])
def test_multiplier_and_interest_act_together(interest, cost):
    basis = a.TechnicalBasis(a.MortalityTable(40, [0.01]), interest, 0.75)
    assert 1000 * value("term", 40, basis, term=1).net_premium[0, 0] == pytest.approx(cost)


def test_multiplier_neither_passes_one_nor_moves_the_last_rate():
    table = a.MortalityTable(98, [0.4, 0.6, 1.0])
    assert table.rates(98, 3, 2).tolist() == [[0.8, 1, 1]]
    assert table.rates(98, 3, 0.5).tolist() == [[0.2, 0.3, 1]]


def test_an_open_table_is_closed_only_for_lifelong_cover():
    basis = a.TechnicalBasis(a.MortalityTable(60, [0.1, 0.2]), 0)
    assert value("term", 60, basis, term=2).single_premium[0, 0] == pytest.approx(0.28)
    assert value("whole_life", 60, basis).single_premium[0, 0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("age", "terms", "message"),
    [
        (95, {"term": 10}, "do not fit CNSF_2000_I"),
        (5, {"term": 10}, "age 5 is not in CNSF_2000_I"),
        (40, {"term": 10, "premium_term": 11}, "premiums outlast the cover"),
    ],
)
def test_impossible_cover_is_refused(age, terms, message):
    with pytest.raises(a.ActuarialError, match=message):
        value("term", age, CNSF, **terms)


@pytest.mark.parametrize(
    ("kind", "term", "shares"),
    [
        ("term", 9, {3: 0, 8: 0}),
        ("term", 20, {2: 0, 3: 0.75, 19: 0.75}),
        ("endowment", 8, {2: 0, 3: 0.75, 4: 0.80, 8: 1}),
        ("endowment", 15, {5: 0.75, 6: 0.775, 15: 1}),
        ("whole_life", None, {10: 0.75, 12: 0.80, 20: 1, 30: 1}),
    ],
)
def test_graded_surrender_shares(kind, term, shares):
    contract = a.make_contract(kind, 40, term=term, table=CNSF.table)
    found = a.reserves(contract, CNSF)
    surrender = a.graded_surrender(found)[0]
    assert {t: surrender[t - 1] / found.terminal_reserve[0, t] for t in shares} == pytest.approx(
        shares
    )


def test_the_whole_reserve_buys_the_known_paid_up_sum():
    """For whole life it is 1 - P(x) / P(x + t)."""
    found = value("whole_life", [40, 50], CNSF)
    sums = a.paid_up(found, a.scaled_surrender(found, 1)).sum_assured
    assert sums[0, 9] == pytest.approx(1 - found.net_premium[0, 0] / found.net_premium[1, 0])
