"""The reserves and movement report of a ledger with every kind of movement."""

from datetime import date

import pandas as pd
import pytest

from tarifa import actuarial as a
from tarifa import data
from tarifa.adequacy.gross_premium.step import write_gross_premium_valuation
from tarifa.assumptions.adoption import write_basis
from tests.closes.day_by_day import in_force
from tests.closes.ledger import AS_OF, OPENING, PRICES, TERMS, book
from tests.harness import reopened, some, warnings
from tests.published import bundled


@pytest.fixture(scope="module")
def valued(ledger):
    return ledger.frame("from reserves.policies").set_index("policy_id")


def endowment(age):
    basis = a.TechnicalBasis(bundled("CNSF_2000_I"), 0.04)
    return a.reserves(a.make_contract("endowment", age, term=10), basis)


UDI = pd.read_csv(data.FOLDER / "indices" / "udi.csv").set_index("date").value[str(AS_OF)]
ELAPSED = 45 / 366  # 15 January to 29 February 2024, in the fourth policy year


@pytest.mark.parametrize(
    ("policy", "age", "units"),
    [
        ("000123", 40, 1000),
        ("1E5", 40, 1000 * 17.0633),  # the FIX rate of that day
        ("41_10_1", 40, 1000),
        ("restored", 40, 1000),
        ("corrected", 40, 1000),
        ("switched", 40, 1000),
        ("woman", 40, 1000),
        ("udi", 40, 1000 * UDI),
    ],
)
def test_exact_reserves(valued, policy, age, units):
    found = endowment(age)
    opening = found.terminal_reserve[0, 3] + found.net_premium[0, 3]
    expected = opening * (1 - ELAPSED) + found.terminal_reserve[0, 4] * ELAPSED
    assert valued.booked_reserve[policy] == pytest.approx(units * expected)


def test_paid_to_is_kept_within_the_year_and_the_next_instalment(valued):
    premium = 1000 * endowment(40).net_premium[0, 3]
    assert valued.deferred_premium["monthly"] == pytest.approx(premium * 306 / 366)
    assert valued.deferred_premium["overdue"] == pytest.approx(premium)
    assert valued.index[valued.overdue].tolist() == ["overdue"]


def test_a_paid_up_policy_takes_its_guaranteed_sum(valued):
    found = endowment(40)
    single = found.single_premium[0]
    cover = 1000 * found.terminal_reserve[0, 2] / single[2]
    assert valued.sum_assured["paid_up"] == pytest.approx(cover)
    expected = cover * (single[3] * (1 - ELAPSED) + single[4] * ELAPSED)
    assert valued.booked_reserve["paid_up"] == pytest.approx(expected)


def between(initial, terminal):
    return initial * (1 - ELAPSED) + terminal * ELAPSED


def single_premium(kind, age, term=None):
    basis = a.TechnicalBasis(bundled("CNSF_2000_I"), 0.04)
    contract = a.make_contract(kind, age, term=term, table=basis.table)
    return a.reserves(contract, basis).single_premium[0, 0]


def test_extended_term_holds_the_cover_left_and_its_endowment(valued):
    def cover(kind, to_age):
        return 1000 * between(*(single_premium(kind, age, to_age - age) for age in (43, 44)))

    assert valued.reserve["extended_to_date"] == pytest.approx(cover("term", 45))
    last_days = (date(2024, 7, 15) - AS_OF).days / 366
    assert valued.reserve["last_year"] == pytest.approx(
        1000 * single_premium("term", 43, 1) * last_days
    )
    spare = endowment(40).terminal_reserve[0, 2] - single_premium("term", 42, 8)
    bought = spare / single_premium("pure_endowment", 42, 8)
    expected = cover("term", 50) + bought * cover("pure_endowment", 50)
    assert valued.reserve["extended"] == pytest.approx(expected)


def test_an_annuity_holds_the_payments_to_come(valued):
    left = between(single_premium("annuity_due", 43) - 1, single_premium("annuity_due", 44))
    assert valued.booked_reserve["pension"] == pytest.approx(1000 * left)
    assert not valued.overdue["pension"]


def test_a_variable_face_is_that_of_the_last_anniversary(valued):
    basis = a.TechnicalBasis(bundled("CNSF_2000_I"), 0.04)
    life = a.reserves(a.make_contract("whole_life", 40, table=basis.table), basis)
    reserve, premium, face = life.terminal_reserve[0], life.net_premium[0, 0], 1.0
    for t, year in enumerate((2021, 2022, 2023)):
        face = (face * reserve[t] + premium) / (reserve[t] + premium)
        face *= PRICES[year + 1] / PRICES[year] / 1.04
    assert face < 1
    assert valued.death_benefit["variable"] == 1000
    assert valued.reserve["variable"] == pytest.approx(
        1000 * face * between(reserve[3] + premium, reserve[4])
    )
    cover = 100 * 80 / 90 / 1.04
    assert valued.death_benefit["variable_paid_up"] == pytest.approx(cover)
    assert valued.reserve["variable_paid_up"] == pytest.approx(
        cover * between(*life.single_premium[0, 3:5])
    )


@pytest.mark.parametrize(
    ("policy", "fund"),
    [
        ("units", sum(100 * 84 / price for price in PRICES.values())),
        ("steady", sum(100 * 1.1 ** (years + ELAPSED) for years in range(4))),
    ],
)
def test_units_are_valued_at_the_days_price(valued, policy, fund):
    basis = a.TechnicalBasis(bundled("CNSF_2000_I"), 0.04)
    cover = a.reserves(a.make_contract("unit_linked", 40, term=10), basis)
    outside = 1000 * between(cover.initial_reserve[0, 3], cover.terminal_reserve[0, 4])
    assert valued.reserve[policy] == pytest.approx(fund + outside)
    assert valued.death_benefit[policy] == pytest.approx(fund + 600)
    assert valued.reserve["units_paid_up"] == pytest.approx(300 * 84 / 120)


def test_a_renewal_is_valued_at_the_attained_age(valued):
    row, cost = valued.loc["renewed"], 1000 * bundled("CNSF_2000_I").qx[42 - 12] / 1.04
    assert (row.age, row.policy_year) == (42, 1)
    assert row.reserve == pytest.approx(cost * (1 - ELAPSED))


def test_a_receipt_holds_its_unexpired_share(valued):
    row, quarter = valued.loc["receipt"], 1000 * 0.003166 / 1.04 / 4
    assert (row.reserve, row.deferred_premium) == pytest.approx((quarter * 46 / 91, 0))


def test_the_projection_on_the_technical_basis_is_close_to_every_reserve(ledger):
    """A claim paid in its month costs 2% more than at the year's end, and here the claims are
    worth under a third of the sum. An annuity's straight line lies slightly above its value."""
    rows = ledger.frame("from reserves.policies join adequacy.policies using (policy_id, plan)")
    assert len(rows) == ledger.value("select count(*) from reserves.policies")
    assert set(rows.status) == {"active", "paid_up", "extended_term"}
    gap = (rows.best_estimate - rows.reserve + rows.deferred_premium) / rows.sum_assured
    gap = gap.set_axis(rows.policy_id)
    assert gap[gap < -0.002].index.tolist() == ["monthly"]  # it pays a surcharge
    assert set(gap[gap > 0.02 / 3].index) == {"variable", "variable_paid_up"}  # they have a floor


def test_surrenders_on_a_plan_with_no_surrender_value_draw_a_warning(ledger, tmp_path):
    with reopened(ledger, tmp_path, "paid_up_lapse = 0, ", "") as build:
        assert "their whole reserve as a gain" not in warnings(build)
        write_basis(build)
        write_gross_premium_valuation(build)
        about = "select plans from audit.warnings where message like '%no premium left to pay%'"
        assert "OV" in build.scalar(about)


def lines(ledger, policy):
    rows = ledger.frame(f"from reserves.policy_movements where policy_id = '{policy}'")
    return rows.groupby(["section", "movement"]).sum(numeric_only=True)


def test_a_policy_issued_changed_lapsed_and_reinstated_in_one_period(ledger, valued):
    rows, found = lines(ledger, "busy"), endowment(40)
    assert {movement: (r.policies, r.sum_assured) for (_, movement), r in rows.iterrows()} == {
        "issue": (1, 1000),
        "sum_up": (0, 2000),
        "lapse": (-1, -3000),
        "reinstatement": (1, 3000),
        "reserve_growth": (0, 0),
        "in_force": (1, 3000),
    }
    premium, first_reserve, h = found.net_premium[0, 0], found.terminal_reserve[0, 1], 92 / 365
    reserve = rows.reserve.droplevel(0)
    assert reserve["issue"] == pytest.approx(1000 * premium)
    assert reserve["sum_up"] == pytest.approx(2000 * (premium * (1 - h) + first_reserve * h))
    assert reserve["lapse"] == pytest.approx(-3000 * first_reserve)
    assert reserve.drop("in_force").sum() == pytest.approx(valued.reserve["busy"])


def test_conversions_riders_and_currencies_have_their_own_lines(ledger):
    converted, full = lines(ledger, "paid_up").reserve, 1000 * endowment(40).terminal_reserve[0, 2]
    assert [converted["exit", "paid_up"], converted["entry", "paid_up"]] == pytest.approx(
        [-full, full]
    )
    assert lines(ledger, "dropped").policies["change", "rider_cancelled"] == -1
    dollars = ledger.frame("from raw.indices where index_name = 'usd'").set_index("date").value
    revalued = lines(ledger, "1E5").sum_assured["change", "currency_revaluation"]
    assert revalued == pytest.approx(1000 * (dollars[str(AS_OF)] - dollars[str(OPENING)]))


def test_the_reports_ends_are_the_policies_that_the_walk_finds_in_force(ledger):
    for section, day in [("opening", OPENING), ("closing", AS_OF)]:
        found = ledger.frame(
            "select policy_id, sum_assured from reserves.policy_movements "
            f"where section = '{section}' and policy_id like 'R%'"
        )
        assert dict(found.itertuples(index=False)) == in_force(*book(), TERMS, day)


def test_cover_ends_without_a_ledger_row(valued):
    assert not {"unrenewed", "cut_short", "expired"} & set(some(valued.index))


def test_a_rider_is_valued_but_not_in_the_mortality_study(ledger, valued):
    assert valued.reserve["rider"] > 0
    assert "RIDER" not in some(ledger.frame("from studies.mortality").plan)
