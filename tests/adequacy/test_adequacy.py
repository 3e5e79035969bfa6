"""A synthetic company with three times the table's mortality, discounted on a rising curve."""

from datetime import date

import numpy as np
import pytest

from tarifa import data
from tarifa.adequacy.gross_premium.step import unreconciled_plans
from tarifa.adequacy.sufficiency import write_sufficiency
from tests.adequacy.policy_by_policy import project
from tests.harness import close, reopened, tarifa
from tests.published import bundled

TERMS, RATES = [1, 5, 20], [0.05, 0.06, 0.08]


@pytest.fixture(scope="module")
def heavy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("heavy")
    planted, company = folder / "planted.toml", folder / "company"
    text = (data.FOLDER / "example" / "planted.toml").read_text()
    planted.write_text(text.replace("mortality = 0.96", "mortality = 3"))
    assert tarifa("init", company, "--planted", planted).returncode == 0
    settings = company / "company.toml"
    settings.write_text(settings.read_text().replace("# discount = 0.07", 'discount = "bonds"'))
    (company / "curves").mkdir()
    rows = "".join(f"{term},{rate}\n" for term, rate in zip(TERMS, RATES, strict=True))
    (company / "curves" / "bonds.csv").write_text(f"term,rate\n{rows}")
    return close(company, folder / "out")


def test_heavy_mortality_is_found_inadequate(heavy):
    base = heavy.frame("from adequacy.reserves where scenario = 'base'").set_index("plan")
    assert not base.adequate[["TEMP20", "TEMP_TO65", "OV", "HIPO15"]].any()
    assert base.adequate[["RENTA", "DOTP15"]].all()
    assert "Reserves           NOT adequate" in heavy.stdout
    assert not heavy.frame("from adequacy.premiums where plan = 'TEMP20'").adequate.any()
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


def slowly(heavy, plan, limit=10**6, **shock):
    basis = heavy.frame(
        f"""select assumption, list(value order by policy_year) as value from assumptions.basis
        where basis = 'best_estimate' and plan = '{plan}' group by 1"""
    )
    basis = dict(zip(basis.assumption, basis.value, strict=True))
    factors = heavy.frame(f"from reserves.factors where plan = '{plan}' order by age, policy_year")
    by_age = {age: list(rows.itertuples()) for age, rows in factors.groupby("age")}
    policies = heavy.frame(
        f"""select v.*, h.annual_premium as premium, h.issue_date, paid_to, best_estimate
        from reserves.policies as v join adequacy.policies using (policy_id)
        join studies.policy_history as h using (policy_id) join raw.policies using (policy_id)
        where v.plan = '{plan}' and valid_to is null and v.status <> 'extended_term'
        order by v.status desc, hash(policy_id) limit {limit}"""
    )

    def discount(years):
        return (1 + np.interp(years, TERMS, RATES)) ** -years

    table, as_of = bundled("CNSF_2000_I"), date(2024, 12, 31)
    found = [
        project(p, by_age[p.age], basis, table, as_of, discount, **shock)
        for p in policies.itertuples()
    ]
    return policies, found, discount


@pytest.mark.parametrize(
    "plan", ["DOT10", "TEMP20", "VPL20", "DOBLE20", "DIF5", "RENTA", "GEO20", "VPU"]
)
def test_a_slow_projection_agrees_policy_by_policy(heavy, plan):
    policies, found, _ = slowly(heavy, plan, limit=150)
    assert len(policies) == 150
    assert policies.best_estimate.tolist() == pytest.approx(
        [total for total, _ in found], rel=1e-9, abs=1e-6
    )


def test_a_shock_and_the_risk_margin_agree_with_the_slow_projection(heavy):
    rows = heavy.frame("from adequacy.reserves where plan = 'HIPO15'").set_index("scenario")
    _, shocked, _ = slowly(heavy, "HIPO15", mortality=1.15)
    assert rows.best_estimate["mortality_up"] == pytest.approx(sum(total for total, _ in shocked))

    _, found, discount = slowly(heavy, "HIPO15")
    losses = rows.best_estimate - rows.best_estimate["base"]
    worst = [max(0, losses.filter(regex=risk).max()) for risk in ("mortality", "lapse", "exp|infl")]
    benefits = [sum(paid[year] for _, paid in found) for year in range(17)]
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
        "delete from adequacy.policies where plan = 'OV' and policy_id like '%77'",
    ],
)
def test_the_reconciliation_of_best_estimates_can_fail(heavy, tmp_path, fault):
    with reopened(heavy, tmp_path) as build:
        build.connection.execute(fault)
        assert unreconciled_plans(build) == 1
