"""From hand-made study rows to a basis, and from that basis to premiums."""

import numpy as np
import pytest

from tarifa.adequacy.premiums import write_premium_adequacy
from tarifa.assumptions.adoption import write_basis
from tarifa.errors import DataError
from tarifa.load.context import PREVIOUS_BASIS
from tarifa.pricing.rates import write_rates
from tarifa.reserves.factors import fackler_failures, write_factors
from tarifa.studies import tables
from tests.harness import FLAT, HEAD, lapsing, lives, loaded, modelled, warnings

PLAN = """
    [plans.T]
    kind = "term"
    term = 10
    ages = [30, 40]
    table = "EM_82_89"
    interest = 0.05
"""
K = 1 / 0.15**2
LIMITED = 'assumptions.credibility = "limited_fluctuation"\n'
COSTS = [
    {
        "year": 2024,
        "function": function,
        "driver": driver,
        "cost": cost,
        "volume": 10,
        "restatement": 1,
    }
    for function, driver, cost in [
        ("first_year", "policies", 9000),
        ("renewal", "policies", 1000),
        ("first_year", "premium", 1),
    ]
]


@pytest.fixture
def derive(tmp_path):
    def run(plan="", company="", **studies):
        settings = f'{HEAD}{company}\nstudy.expected_table = "FLAT"\n{PLAN}{plan}'
        build = loaded(tmp_path, settings, tables__FLAT=FLAT)
        for name, rows in studies.items():
            build.append(getattr(tables, name.upper()), rows)
        write_basis(build)
        return build

    return run


def rows(build, assumption, basis="best_estimate"):
    query = "from assumptions.basis where assumption = ? and basis = ? order by policy_year"
    return build.frame(query, assumption, basis)


def test_with_no_data_the_prior_stands(derive):
    build = derive("current = { lapse = [0.2, 0.1], mortality_multiplier = 0.9 }")
    assert set(build.frame("from assumptions.basis").origin) == {"prior"}
    assert rows(build, "lapse", "pricing").value.tolist() == [0.2, 0.1]
    assert rows(build, "mortality", "pricing").value.tolist() == pytest.approx([0.945])
    assert rows(build, "interest", "pricing").value.tolist() == pytest.approx([0.04])


def test_limited_fluctuation_blends_mortality_from_the_years_past_selection(derive):
    ageless = lives(500, 10, issue_age=None)
    build = derive(
        company=LIMITED + "assumptions.full_credibility = 1600",
        cells=[lives(400, 50_000), lives(400, 100_000, policy_year=1), ageless],
    )
    (level,) = rows(build, "mortality").itertuples()
    assert (level.observed, level.credibility, level.value) == pytest.approx((0.8, 0.5, 0.9))
    assert (level.origin, level.mortality_table) == ("study", "FLAT")
    assert rows(build, "selection").value[0] == pytest.approx((0.4 / 0.9 + 1) / 2)


def test_unequal_sums_lower_credibility(derive):
    """Half the lives hold 1 and half hold 3, so a death is worth 2^2 / 5 of one."""
    amounts = {"exposure_amount": 2e5, "exposure_amount_squared": 5e5, "completed_amount": 1000}
    (level,) = rows(
        derive(company=LIMITED, cells=[lives(541, 1e5, **amounts)]), "mortality"
    ).itertuples()
    assert (level.observed, level.credibility) == pytest.approx((0.5, np.sqrt(0.5 * 0.8)))


def test_limited_fluctuation_takes_a_young_books_level_from_all_years(derive):
    build = derive(
        "current.selection = [0.5]", LIMITED, cells=[lives(2000, 500_000, policy_year=1)]
    )
    assert rows(build, "mortality").value[0] == pytest.approx(0.8)
    assert rows(build, "selection").value.tolist() == [0.5, 1]


@pytest.mark.parametrize("rule", ["", LIMITED])
def test_a_file_with_no_exits_leaves_the_prior_and_says_that_it_is_rejected(derive, rule):
    build = derive(company=rule, cells=[lives(0, 1e4, plan="T"), lapsing(0, 1e4, plan="T")])
    for name, prior in [("mortality", 1), ("lapse", 0.3)]:
        assert rows(build, name).loc[0, ["value", "origin"]].tolist() == [prior, "prior"]
        assert f"T: experience rejects the best estimate of {name}" in warnings(build)


def test_a_ratio_is_measured_on_the_table_it_multiplies(derive):
    build = derive('current.table = "CNSF_2000_I"', cells=[lives(3166, 2e6, policy_year=11)])
    assert rows(build, "mortality").observed[0] == pytest.approx(0.5)


def test_an_overriding_table_drops_the_studied_level_and_selection(derive):
    studied = [lives(2000, 400_000), lives(1200, 800_000, policy_year=1)]
    build = derive('pricing.table = "EM_62_67"', cells=studied)
    (level,) = rows(build, "mortality", "pricing").itertuples()
    assert (level.value, level.origin, level.mortality_table) == (1, "override", "EM_62_67")
    assert rows(build, "selection", "pricing").value.tolist() == [1]


def test_the_mortality_floor_holds_only_for_pricing(derive):
    build = derive(company="assumptions.mortality_floor = 1", cells=[lives(2000, 400_000)])
    values = [rows(build, "mortality", basis).value[0] for basis in ("best_estimate", "pricing")]
    assert values == pytest.approx([(2000 + K) / (4000 + K), 1])


def test_lapses_come_from_complete_years_net_of_reinstatements(derive):
    cells = [
        lapsing(2000, 10_000, plan="T", lapses=9000),
        lapsing(1, 10_000, plan="T", complete_year=False),
        lapsing(1, 10_000, plan="T", owes_premium=False),
    ]
    found = rows(derive("current.lapse = 0.1", cells=cells), "lapse")
    assert (found.observed[0], found.volume[0], found.origin[0]) == (0.2, 2000, "study")


def test_a_pricing_override_is_only_the_prior_of_the_best_estimate(derive):
    override = "pricing = { mortality_multiplier = 0.5, reason = 'Reinsured' }"
    for cells, best in [([], 0.5), ([lives(3000, 1e5)], 0.5 * (3000 + K) / (500 + K))]:
        build = derive(override, cells=cells)
        (priced,) = rows(build, "mortality", "pricing").itertuples()
        assert (priced.value, priced.origin, priced.reason) == (0.5, "override", "Reinsured")
        assert rows(build, "mortality").value[0] == pytest.approx(best)


def test_a_best_estimate_override_takes_its_margin_and_needs_a_reason(derive):
    override = (
        "best_estimate = { lapse = 0.1, interest = 0.07, reason.interest = 'Yields are falling' }"
    )
    build = derive(
        override, "assumptions.margins.lapse = 0.2", cells=[lapsing(5000, 1e4, plan="T")]
    )
    found = build.frame(
        "from assumptions.basis where origin = 'override' order by assumption, basis"
    )
    assert found.value.tolist() == pytest.approx([0.07, 0.06, 0.1, 0.12])
    assert found.reason.fillna("").tolist() == ["Yields are falling"] * 2 + [""] * 2
    assert "T: an assumption is stated in company.toml with no `reason`" in warnings(build)


def test_buhlmann_straub_moves_a_plan_from_the_office_towards_its_own(derive):
    """Two plans of equal size w, with ratios x + d and x - d, get Z = 1 - s^2 / (2 w d^2)."""
    cells = [lives(1200, 1e5, plan="T"), lives(800, 1e5, plan="U")]
    cells += [lapsing(1200, 1e4, plan="T"), lapsing(800, 1e4, plan="U")]
    build = derive(company="assumptions.credibility = 'buhlmann_straub'", cells=cells)
    for name, office, z in [("mortality", 1, 1 - 1 / 80), ("lapse", 0.1, 1 - 0.09 / 8)]:
        first = rows(build, name).iloc[0]
        assert (first.prior, first.credibility, first.value) == pytest.approx(
            (office, z, office * (1 + 0.2 * z))
        )


def test_a_plan_with_no_deaths_takes_the_offices_level_and_says_so(derive):
    build = derive(cells=[lives(2000, 1e5, plan="U"), lives(0, 1, plan="T")])
    assert rows(build, "mortality").value[0] == pytest.approx((2000 + K) / (1000 + K), rel=1e-3)
    assert "T: no deaths in the years studied" in warnings(build)


def test_moves_since_the_previous_close_are_flagged(derive, tmp_path):
    build = derive("current.lapse = [0.3, 0.2, 0.1]")
    old = {"as_of": "2023-12-31", "basis": "best_estimate", "plan": "T"}
    build.append(
        PREVIOUS_BASIS,
        [
            old | {"assumption": "lapse", "policy_year": 1, "value": 0.29},
            old | {"assumption": "lapse", "policy_year": 2, "value": 0.2},
            old | {"assumption": "interest", "value": 0.046},
            old | {"assumption": "mortality", "value": 1, "mortality_table": "EM_62_67"},
        ],
    )
    build = modelled(build, tmp_path, "changes")
    found = build.frame("from assumptions.changes order by assumption, policy_year")
    assert found.change.tolist() == pytest.approx([0.004, 0.01, 0, -0.1, 0])
    assert found.large_move.tolist() == [False, False, False, True, True]
    assert "since 2023-12-31: lapse (1 plan), mortality (1 plan)" in warnings(build)


def test_recent_yields_weigh_more(derive):
    yields = [
        {"year": y, "asset_class": "total", "hardy_yield": i}
        for y, i in [(2023, 0.06), (2024, 0.09)]
    ]
    assert rows(derive(investment_yield=yields), "interest").value[0] == pytest.approx(0.08)


def test_unit_costs_carry_inflation_and_a_margin_but_commission_does_not(derive):
    build = derive("commission = [0.5, 0.05]", "assumptions.inflation = 0.03", unit_costs=COSTS)
    policy = rows(build, "policy_expense", "pricing")
    assert (policy.value.tolist(), policy.growth[0]) == (pytest.approx([1050, 105]), 0.03)
    assert rows(build, "premium_expense", "pricing").value.tolist() == pytest.approx([0.605, 0.05])


def test_a_cost_with_no_driver_is_not_dropped_in_silence(derive):
    build = derive(unit_costs=[*COSTS[:2], COSTS[2] | {"volume": 0}])
    assert rows(build, "policy_expense").empty
    assert "first-year costs by their driver, `premium`, which adds up to 0" in warnings(build)


def test_the_one_year_premium_by_hand(tmp_path):
    plan = PLAN.replace("term = 10", "term = 1") + (
        'pricing = { table = "FLAT", interest = 0.1, premium_expense = 0.2, thousand_expense = 1, '
        "policy_expense = 200, claim_expense = 1000, average_sum = 1e5, target.per_thousand = 2 }"
    )
    build = loaded(tmp_path, HEAD + plan, tables__FLAT=FLAT)
    write_basis(build)
    write_rates(build)
    expected = (10 * 1.01 * 1.05 / 1.1 + 1 + 2 + 2) / 0.8
    assert build.frame("from pricing.rates").tariff_premium.to_numpy() == pytest.approx(expected)


def test_the_current_section_gives_the_tariff_on_sale(derive):
    """With no experience, it just meets its target, and the margins alone raise the new one."""
    build = derive("current.premium_expense = 0.3\npricing.target.premium_share = 0.1")
    write_rates(build)
    write_premium_adequacy(build)
    rates, tested = build.frame("from pricing.rates"), build.frame("from adequacy.premiums")
    assert (rates.tariff_premium / rates.current_premium).between(1.04, 1.07).all()
    assert tested.profit.to_numpy() == pytest.approx(tested.target)
    assert tested.adequate.all()


@pytest.mark.parametrize(
    ("plan", "reason"),
    [
        ("", "no plan has a pricing section"),
        ("pricing.horizon = 5", "T is not priced: it has no expenses"),
        ("pricing.policy_expense = 100", "need an average_sum"),
    ],
)
def test_a_plan_that_cannot_be_priced_says_why(derive, plan, reason):
    build = derive(plan)
    write_rates(build)
    assert reason in build.steps()["pricing.rates"]["skip_reason"]


def test_impossible_expenses_name_the_plan(derive):
    with pytest.raises(DataError, match=r"line 12: plans\.T\.pricing: at age 30, expenses"):
        write_rates(derive("pricing.premium_expense = 1.2"))


def test_a_term_past_the_table_names_the_plan(tmp_path):
    build = loaded(tmp_path, HEAD + PLAN.replace("[30, 40]", "[30, 95]"))
    with pytest.raises(DataError, match=r"line 6: plans\.T\.term: 10 years of cover from age 91"):
        write_factors(build)


def test_the_fackler_check_reads_the_stored_factors(tmp_path):
    build = loaded(tmp_path, HEAD + PLAN)
    write_factors(build)
    assert fackler_failures(build) == 0
    build.connection.execute("update reserves.factors set net_premium = 0 where age = 35")
    assert fackler_failures(build) == 10
