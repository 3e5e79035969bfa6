"""A synthetic company with three times the table's mortality, discounted on a rising curve."""

import numpy as np
import pytest

from tarifa import data
from tarifa.adequacy.gross_premium.step import unreconciled_plans
from tarifa.adequacy.sufficiency import write_sufficiency
from tests.adequacy.comparison import best_estimates, slowly, totals
from tests.adequacy.policy_by_policy import best_estimate
from tests.adequacy.reference_inputs import Book
from tests.harness import in_process, quick_close, reopened

pytestmark = pytest.mark.slow

TERMS, RATES = [1, 5, 20], [0.05, 0.06, 0.08]


@pytest.fixture(scope="module")
def heavy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("heavy")
    planted, company = folder / "planted.toml", folder / "company"
    text = (data.FOLDER / "example" / "planted.toml").read_text()
    assert "mortality = 0.85" in text
    planted.write_text(text.replace("mortality = 0.85", "mortality = 3"))
    assert in_process("init", company, "--planted", planted).returncode == 0
    settings = company / "company.toml"
    settings.write_text(settings.read_text().replace("# discount = 0.07", 'discount = "bonds"'))
    (company / "curves").mkdir()
    rows = "".join(f"{term},{rate}\n" for term, rate in zip(TERMS, RATES, strict=True))
    (company / "curves" / "bonds.csv").write_text(f"term,rate\n{rows}")
    return quick_close(company, folder / "out")


def test_heavy_mortality_is_found_inadequate(heavy):
    base = heavy.frame("from adequacy.reserves where scenario = 'base'").set_index("plan")
    assert not base.adequate[["TEMP20", "TEMP_TO65", "OV", "HIPO15"]].any()
    assert base.adequate[["RENTA", "DOTP15"]].all()
    assert "Reserves           NOT adequate" in heavy.stdout
    assert set(heavy.frame("from adequacy.premiums where plan = 'TEMP20'").adequate) == {False}
    assert heavy.value("select gain from adequacy.earnings where source = 'mortality'") < -5e7


def test_the_deficiency_is_what_the_other_reserves_leave_uncovered(heavy):
    booked = heavy.frame("from reserves.summary").pivot_table("amount", "plan", "reserve")
    base = heavy.frame("from adequacy.reserves where scenario = 'base'").set_index("plan")
    held = booked.mathematical + booked.expense + booked.sufficiency
    assert booked.sufficiency["TAR"] > 0
    needed = np.maximum(held, base.best_estimate + base.risk_margin)
    assert booked.sum(axis=1).to_numpy() == pytest.approx(needed)
    total = needed.sum() + heavy.value("select sum(ibnr) from reserves.ibnr_totals where booked")
    assert heavy.value("select total_reserve from history.closes") == pytest.approx(total)


@pytest.mark.parametrize(("scope", "plans"), [("one_year", {"TAR"}), ("none", set())])
def test_the_chosen_factor_adjusts_the_chosen_plans(heavy, tmp_path, scope, plans):
    setting = f'[adequacy]\nsufficiency_choice = "mean"\nsufficiency_applies_to = "{scope}"'
    with reopened(heavy, tmp_path, "[adequacy]", setting) as build:
        write_sufficiency(build)
        rows = build.frame("from adequacy.sufficiency_reserves where sufficiency_reserve > 0")
    assert set(rows.plan) == plans
    factor = heavy.value(
        "select factor from adequacy.sufficiency where plan_group = 'TAR' and choice = 'mean'"
    )
    reserve = heavy.value("select sum(booked_reserve) from reserves.policies where plan = 'TAR'")
    assert rows.adjusted_reserve.tolist() == pytest.approx([factor * reserve] * len(plans))


@pytest.fixture(scope="module")
def book(heavy):
    return Book(heavy, heavy.out.parent / "company")


@pytest.mark.parametrize(
    "plan", ["DOT10", "TEMP20", "VPL20", "DOBLE20", "DIF5", "RENTA", "GEO20", "VPU"]
)
def test_a_slow_projection_agrees_policy_by_policy(heavy, book, plan):
    flows = slowly(book, plan, limit=40)
    assert len(flows) == 40
    expected = {policy: best_estimate(found) for policy, found in flows.items()}
    found = best_estimates(heavy)[list(expected)].to_dict()
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-6)


def test_the_risk_margin_agrees_with_the_slow_projection(heavy, book):
    rows = heavy.frame("from adequacy.reserves where plan = 'HIPO15'").set_index("scenario")
    flows = slowly(book, "HIPO15")
    assert rows.best_estimate["base"] == pytest.approx(sum(map(best_estimate, flows.values())))

    def discount(years):
        return (1 + np.interp(years, TERMS, RATES)) ** -years

    losses = rows.best_estimate - rows.best_estimate["base"]
    worst = [max(0, losses.filter(regex=risk).max()) for risk in ("mortality", "lapse", "exp|infl")]
    benefits = totals(flows, 12, ["value_of_benefits"]).value_of_benefits.tolist()
    held = [sum(benefits[year:]) / discount(year) * discount(year + 1) for year in range(17)]
    expected = 0.06 * np.linalg.norm(worst) * sum(held) / sum(benefits)
    assert rows.risk_margin["base"] == pytest.approx(expected)
    assert losses["interest_down"] > 0 > losses["interest_up"]


def test_a_mass_lapse_swaps_best_estimates_for_surrender_values(heavy):
    """Term policies have no such value, and annuities in payment cannot lapse."""
    rows = heavy.frame("from adequacy.reserves where plan = 'GEO20'").set_index("scenario")
    assert rows.best_estimate["mass_lapse"] == pytest.approx(0.6 * rows.best_estimate["base"])
    annuities = (
        "select loss from adequacy.reserves where plan = 'RENTA' and scenario = 'mass_lapse'"
    )
    assert heavy.value(annuities) == 0


@pytest.mark.parametrize(
    "fault",
    [
        "update adequacy.cash_flows set present_value = 0 where plan = 'OV' and year = 9",
        "delete from staging.policy_estimates where policy_id like '%77' "
        "and cohort in (select cohort from staging.projection_cohorts where plan = 'OV')",
    ],
)
def test_the_reconciliation_of_best_estimates_can_fail(heavy, tmp_path, fault):
    with reopened(heavy, tmp_path) as build:
        build.connection.execute(fault)
        assert unreconciled_plans(build) == 1
