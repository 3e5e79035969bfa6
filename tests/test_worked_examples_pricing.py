"""The worked examples of studies, assumptions, pricing, plans and curves show tarifa's figures."""

import numpy as np

from tarifa import actuarial
from tarifa.studies.tables import CELLS
from tests.harness import FLAT, lives, priced
from tests.pages import blocks, page

TABLE = actuarial.MortalityTable(first_age=40, qx=[0.01, 0.02, 0.03])
TECHNICAL = actuarial.TechnicalBasis(TABLE, 0.05)


def example(name):
    section = page(f"docs/{name}.md").split("\n## A worked example\n")[1].split("\n## ")[0]
    return " ".join(section.split())


def cells(values, form):
    return " | ".join(format(value, form) for value in values)


def test_the_mortality_study():
    ladder = actuarial.chain_ladder([[8, 10], [12, np.nan]])
    factor = ladder.cumulative_factors[-1]
    deaths, squared = 48 + 12 * factor, 48 + 12 * factor**2
    low, high = actuarial.poisson_interval(deaths, 50, size=squared / deaths)
    shown = example("studies")
    assert f"| 48 + 12 x {factor:g} | {deaths:g} |" in shown
    assert f"| {deaths / 50:.0%} |" in shown
    assert f"| {low:.0%} to {high:.0%} |" in shown


def test_the_blend_of_two_plans(tmp_path):
    plan = 'kind = "term"\nterm = 10\nages = [30, 30]\ntable = "FLAT"\ninterest = 0.05\n'
    plans = "".join(f"[plans.{code}]\n{plan}pricing.premium_expense = 0.2\n" for code in "AB")
    study = [lives(104, 8000, plan="A"), lives(16, 2000, plan="B")]
    build = priced(tmp_path, plans, [(CELLS, study)], tables__FLAT=FLAT)
    (query,) = blocks("docs/assumptions.md", "sql")
    rows, shown = build.frame(query).set_index(["plan", "basis"]), example("assumptions")
    for code, expected in [("A", 80), ("B", 20)]:
        best, pricing = rows.loc[code, "best_estimate"], rows.loc[code, "pricing"]
        assert (
            f"| Plan {code} | {best.prior:.1%} | {best.observed:.0%} | {expected * best.prior:.1f} "
            f"| {best.credibility:.3f} | {best.value:.1%} | {pricing.value:.1%} |"
        ) in shown
    company = rows.prior.iloc[0]
    assert f"| 120% | 100 | {(company - 1) / 0.2:.3f} | {company:.1%} |" in shown


def test_the_profit_test():
    reserves = actuarial.reserves(actuarial.make_contract("term", [40], term=2), TECHNICAL)
    experience = actuarial.Experience(
        table=TABLE,
        mortality_multiplier=0.8,
        interest=0.06,
        lapse=0.1,
        premium_expense=[0.4, 0.1],
        unit_expense=0.001,
    )
    test = actuarial.ProfitTest(reserves, experience)
    premium = actuarial.price(test, "anderson", actuarial.ProfitTarget(per_unit=0.002)).premium
    sheet, shown = test.worksheet(premium), example("pricing")
    for label, values in {
        "Premium": sheet.premiums,
        "Less expenses": sheet.premium_expenses + sheet.unit_expenses,
        "Less deaths": sheet.deaths,
        "Less the increase in reserve": sheet.reserve_increase,
        "Profit of the year": sheet.profit,
    }.items():
        assert f"| {label} | {cells(1000 * (values / test.weights)[0], '.3f')} |" in shown
    assert f"| Weight | 1 | {test.weights[0, 1]:.4f} |" in shown
    assert f"a reserve of {1000 * reserves.terminal_reserve[0, 1]:.3f}" in shown


def test_the_endowment():
    reserves = actuarial.reserves(actuarial.make_contract("endowment", [40], term=3), TECHNICAL)
    surrender = actuarial.scaled_surrender(reserves, 0.9)
    shown = example("plans")
    for label, values in {
        "remaining benefits |": reserves.single_premium[0],
        "Terminal reserve |": reserves.terminal_reserve[0],
        "Surrender value | |": surrender[0, :2],
        "Paid-up sum | |": actuarial.paid_up(reserves, surrender).sum_assured[0, :2],
    }.items():
        assert f"{label} {cells(1000 * values, ',.2f')} |" in shown
    assert f"remaining premium | {cells(reserves.premium_annuity[0], '.5f')} |" in shown
    assert f"= {1000 * reserves.level_premium[0]:.2f}." in shown


def test_the_curve():
    curve, shown = ([1, 3], [0.1, 0.09]), example("curves")
    forwards = actuarial.forward_rates(*curve, 4)
    for factor, forward in zip(1 / np.cumprod(1 + forwards), forwards, strict=True):
        assert f"| {factor:.4f} | {forward:.2%} |" in shown
    extended = actuarial.smith_wilson(*curve, 60, 0.07).forward_rates
    np.testing.assert_allclose(extended[:3], forwards[:3])
    for year in (4, 10, 60):
        assert f"{extended[year - 1]:.2%} in year {year}" in shown
