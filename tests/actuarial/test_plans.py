import numpy as np
import pytest

from tarifa import actuarial as a
from tests.harness import some
from tests.published import bundled, reference

EM_62_67 = bundled("EM_62_67")
BASIS = a.TechnicalBasis(EM_62_67, 0.045)


def whole(value):
    return None if np.isnan(value) else int(value)


@pytest.mark.parametrize(
    "row", list(reference("present_values").itertuples()), ids=lambda r: r.Index
)
def test_velazquez_present_values(row):
    basis = a.TechnicalBasis(bundled("EM_82_89"), 0.08)
    shape = a.Level()
    if row.growth == "arithmetic":
        shape = a.Arithmetic(row.growth_rate, until=whole(row.level_from_payment))
    elif row.growth == "geometric":
        shape = a.Geometric(row.growth_rate, from_year=whole(row.growth_from_year))
    term = whole(row.years)
    kind = row.benefit.replace("insurance", "term" if term else "whole_life")
    contract = a.make_contract(
        kind, 35, term=term, deferral=row.deferral, benefit=shape, table=basis.table
    )
    assert a.reserves(contract, basis).single_premium[0, 0] == pytest.approx(row.value, rel=1e-4)


@pytest.mark.parametrize("growth", [0.02, 0.045, 0.09])
def test_geometric_cover_is_level_cover_at_a_lower_rate(growth):
    growing = a.make_contract("endowment", 40, term=20, benefit=a.Geometric(growth))
    lower = a.TechnicalBasis(EM_62_67, 1.045 / (1 + growth) - 1)
    level = a.reserves(a.make_contract("endowment", 40, term=20), lower).single_premium[0, 0]
    assert a.reserves(growing, BASIS).single_premium[0, 0] == pytest.approx(level / (1 + growth))


@pytest.mark.parametrize(
    ("every", "first", "last"),
    [(1, [0, 1, 2, 3, 4], 19), (2, [0, 1, 1, 2, 2], 10), (3, [0, 1, 1, 1, 2], 7)],
)
def test_stepped_cover_starts_from_nothing_and_freezes_after_year_20(every, first, last):
    contract = a.make_contract("endowment", 30, term=25, benefit=a.Stepped(every))
    assert contract.death_benefit[0, :5].tolist() == first
    assert {*contract.death_benefit[0, 19:], contract.survival_benefit[0, 25]} == {last}
    assert contract.premium_pattern[0, :3].tolist() == [0, 1, 1]
    assert a.reserves(contract, BASIS, "full_preliminary_term").net_premium[0, 0] == 0


def test_a_double_endowment_is_whole_life_and_a_pure_endowment():
    def premium(kind, **terms):
        contract = a.make_contract(kind, [30, 50], table=EM_62_67, **terms)
        return a.reserves(contract, BASIS).level_premium

    parts = premium("whole_life", premium_term=20) + premium("pure_endowment", term=20)
    assert premium("double_endowment", term=20) == pytest.approx(parts)


def test_loan_cover_follows_the_amortisation_table():
    payment, balances = 0.0125 / (1 - 1.0125**-120), [1.0]
    for _ in range(120):
        balances.append(balances[-1] * 1.0125 - payment)
    contract = a.make_contract("term", [25, 45, 60], term=10, benefit=a.Loan())
    middles = [(balances[12 * year + 5] + balances[12 * year + 6]) / 2 for year in range(10)]
    assert contract.death_benefit[1] == pytest.approx(middles)

    years = a.longest_premium_term(contract, BASIS)
    lowest = [
        a.reserves(contract.paid_in(m), BASIS).terminal_reserve.min() for m in range(years, 11)
    ]
    assert lowest[0] == 0
    assert max(lowest[1:]) < -1e-5


def test_navarro_variable_life():
    contract = a.make_contract("whole_life", 50, table=EM_62_67)
    assert 1000 * a.reserves(contract, BASIS).level_premium == pytest.approx([26.87], abs=0.005)
    for row in some(reference("variable_life").itertuples()):
        reserves = a.reserves(
            contract, a.TechnicalBasis(EM_62_67, row.interest), row.reserve_method
        )
        found = a.variable_life(reserves, row.fund_return)
        assert 1000 * found.face[0, row.policy_year] == pytest.approx(row.face, abs=1)
        if not np.isnan(row.reserve):
            assert 1000 * found.reserve[0, row.policy_year] == pytest.approx(row.reserve, abs=1)


def test_the_floor_costs_the_claims_that_it_raises():
    table = a.MortalityTable(98, [0.5, 1])
    reserves = a.reserves(
        a.make_contract("whole_life", 98, premium_term=1, table=table), a.TechnicalBasis(table, 0)
    )
    found = a.variable_life(reserves, [-0.2, 0.5], floor=True)
    assert found.face[0] == pytest.approx([1, 0.8, 1.2])
    assert found.death_benefit[0] == pytest.approx([1, 1.2])
    assert found.floor_cost[0] == pytest.approx([0.1, 0])


def test_rendon_unit_linked():
    contract = a.make_contract("unit_linked", 40, term=10, allocations=np.arange(1, 20, 2) / 100)
    reserves = a.reserves(contract, BASIS)
    assert reserves.level_premium == pytest.approx([0.09486], abs=5e-6)
    assert reserves.terminal_reserve[0, [1, 5]] == pytest.approx([0.08523, 0.24999], abs=5e-6)
    assert a.unit_fund(contract, 0.1)[0, [6, 10]] == pytest.approx([0.46231, 1.48155], abs=5e-6)


def test_the_adjusted_premium_rule_leaves_the_expense_unrepaid():
    reserves = a.reserves(a.make_contract("endowment", 40, term=20), BASIS)
    unrepaid = 0.04 * reserves.premium_annuity[0, 1:] / reserves.premium_annuity[0, 0]
    found = a.adjusted_premium_surrender(reserves, 0.04)[0]
    assert found == pytest.approx(np.maximum(reserves.terminal_reserve[0, 1:] - unrepaid, 0))
    assert found[0] == 0


def test_extended_term_and_paid_up_by_hand():
    basis = a.TechnicalBasis(a.MortalityTable(40, [0.1] * 4), 0)
    reserves = a.reserves(a.make_contract("term", 40, term=4), basis)
    surrender = np.array([[0.1455, 0.271, 0, 0]])
    extended, paid_up = a.extended_term(reserves, surrender), a.paid_up(reserves, surrender)
    assert (extended.years[0].tolist(), extended.days[0].tolist()) == ([1, 2, 0, 0], [184, 0, 0, 0])
    assert extended.endowment[0] == pytest.approx([0, 0.1, 0, 0])
    assert paid_up.sum_assured[0] == pytest.approx([0.1455 / 0.271, 1, 0, 0])
    assert paid_up.endowment[0] == pytest.approx([0, 0.1, 0, 0])


@pytest.mark.parametrize(
    ("kind", "options", "argument"),
    [
        ("term", {"term": 20, "benefit": a.Arithmetic(-0.1)}, "benefit"),
        ("term", {"term": 1, "benefit": a.Stepped()}, "benefit"),
        ("term", {"term": 9, "premium_term": 1, "premium": a.Stepped()}, "premium"),
        ("whole_life", {"deferral": 70}, "deferral"),
        ("double_endowment", {"term": 70}, "term"),
        ("endowment", {"term": 9, "benefit": a.Loan()}, "benefit"),
        ("unit_linked", {"term": 2, "allocations": [0.5, 0.4]}, "allocations"),
        ("unit_linked", {"term": 3, "allocations": [0.5, 0.5]}, "allocations"),
    ],
)
def test_a_refusal_names_its_argument(kind, options, argument):
    with pytest.raises(a.ActuarialError) as raised:
        a.make_contract(kind, 40, table=EM_62_67, **options)
    assert raised.value.argument == argument
