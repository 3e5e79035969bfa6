"""The worked examples of the pages on reserves show what the product gives."""

import re
import tomllib
from datetime import date

import numpy as np

from tarifa import actuarial
from tarifa.adequacy.gross_premium.cells import Cells
from tarifa.adequacy.gross_premium.plan_results import PlanResults
from tarifa.adequacy.gross_premium.today import Today
from tarifa.assumptions.adoption import write_basis
from tarifa.reserves.factors import write_factors
from tarifa.settings import Company, parse
from tarifa.studies.own_tables import write_own_tables
from tests.adequacy.test_yearly_back_test import interval, reserved, years
from tests.harness import FLAT, HEAD, loaded
from tests.pages import blocks, page
from tests.reserves.test_reinsurance import AT_RISK, SURPLUS, UNEARNED


def rows(name, heading="A worked example"):
    """The cells of each table row under this heading, by the row's first cell."""
    section = re.split(rf"\n#+ {heading}\n", page(f"docs/{name}.md"))[1].split("\n#")[0]
    lines = [line[2:-2].split(" | ") for line in section.splitlines() if line.startswith("| ")]
    return {label: cells for label, *cells in lines}


def money(*amounts, decimals=2):
    return [f"{amount + 0.0:,.{decimals}f}" for amount in amounts]


def assert_shown(table, amounts):
    assert [table[label][-1] for label in amounts] == money(*amounts.values())


def test_a_policys_reserve(tmp_path):
    build = loaded(tmp_path, HEAD + blocks("docs/reserves.md", "toml")[0])
    write_factors(build)
    (year,) = build.records("from reserves.factors where age = 40 and policy_year = 3")
    premium, initial, terminal = (
        100 * year[name] for name in ("net_premium", "initial_reserve", "terminal_reserve")
    )
    start, end = date(2024, 7, 1), date(2025, 7, 1)
    h = (date(2024, 12, 31) - start) / (end - start)
    reserve = initial * (1 - h) + terminal * h
    deferred = premium * ((end - date(2025, 1, 1)) / (end - start))
    amounts = {
        "Net premium": premium,
        "Terminal reserve of year 2": initial - premium,
        "Initial reserve of year 3": initial,
        "Terminal reserve of year 3": terminal,
        "`reserve`": reserve,
        "`deferred_premium`": deferred,
        "`booked_reserve`": reserve - deferred,
    }
    assert_shown(rows("reserves"), amounts)


def test_a_chain_ladder():
    table = rows("reserves", "A worked example of IBNR")
    origins = [table[year] for year in ("2022", "2023", "2024")]
    found = actuarial.chain_ladder([[float(c or "nan") for c in row[:3]] for row in origins])
    assert [row[3] for row in origins] == money(*found.cumulative_factors)
    assert [row[4] for row in origins] == money(*found.ibnr, decimals=0)
    assert table["Total"][-1] == f"{found.ibnr.sum():.0f}"


def one_policy_on_its_anniversary(sum_assured, premium):
    """Its row of `staging.projection_cells`, a year after its issue at 40."""
    cell = {"currency": "MXN", "status": "active", "age": 40, "frequency": 1, "month": 12}
    cell |= {"own_term": 0, "own_premium_term": 0, "years_before_term": 0, "last_month": 9999}
    cell |= {"extra_mortality": 0.0, "overdue_premium": 0.0, "overdue_fee": 0.0}
    cell |= {"overdue_unpriced_sum": 0.0}
    amounts = {"sum_assured": sum_assured, "premium": premium, "policies": 1}
    for name in (*amounts, "unpriced_sum", "fee", "endowment"):
        cell |= {f"{name}_after": amounts.get(name, 0.0), f"{name}_before": 0.0}
    return Cells.of({name: np.array([value]) for name, value in cell.items()})


def test_a_gross_premium_valuation(tmp_path):
    build = loaded(tmp_path, HEAD + blocks("docs/adequacy.md", "toml")[0], tables__FLAT=FLAT)
    for write in (write_own_tables, write_basis, write_factors):
        write(build)
    held = 1000 * build.scalar(
        "select initial_reserve from reserves.factors where age = 40 and policy_year = 2"
    )
    today = Today.read(build)
    outlook, _ = today.outlook("T3", {"MXN"})
    projected = today.book("T3").blocks(one_policy_on_its_anniversary(1e6, 12_000), outlook)
    results = PlanResults(projected, [np.zeros(1)])
    scenarios = results.scenario_rows(build.company.adequacy, {"booked_reserve": held})
    base, loss = scenarios[0], {row["scenario"]: row["loss"] for row in scenarios}
    flows = results.yearly_flows
    amounts = {
        "Claims in 2025": flows["claims"][0],
        "Premium on 31 December 2025": flows["premiums"][0],
        "Costs on that premium": flows["expenses"][0],
        "Claims in 2026": flows["claims"][1],
        "**Best estimate**": base["best_estimate"],
        "Mortality": max(loss["mortality_up"], loss["mortality_down"]),
        "Lapses": max(loss["lapse_up"], loss["lapse_down"], loss["mass_lapse"]),
        "Expenses": max(loss["expenses_up"], loss["inflation_up"]),
        "Capital": base["capital"],
        "Risk margin": base["risk_margin"],
        "Reserve held": held,
        "**Deficiency**": base["deficiency"],
    }
    assert_shown(rows("adequacy"), amounts)


def test_the_risk_margins():
    """tests/adequacy/test_booking.py gives the same four groups to the dbt model."""
    table = rows("booking")
    groups = [table[name] for name in ("Term", "Endowment", "Short-term cover", "IBNR")]
    deviations, durations = (
        np.array([float(row[column].replace(",", "")) for row in groups]) for column in (0, 2)
    )
    settings = parse(Company, "company.toml", HEAD + blocks("docs/booking.md", "toml")[0])
    bases = 20_000 * deviations / deviations.sum()
    margins = settings.booking.cost_of_capital * bases * durations
    assert [row[1] for row in groups] == money(*bases, decimals=0)
    assert [row[3] for row in groups] == money(*margins, decimals=0)
    assert money(*margins, decimals=0) == money(5959.31, 451.09, 334.72, 864.39, decimals=0)
    assert table["Total"][::3] == money(deviations.sum()) + money(margins.sum(), decimals=0)


def test_a_surplus_treaty():
    """The policy `large` of tests/reserves/test_reinsurance.py, which runs the dbt models."""
    (treaty,) = tomllib.loads(blocks("docs/reinsurance.md", "toml")[0])["treaties"].values()
    reserve, at_risk = 2e6 * (1 - AT_RISK), SURPLUS["large"] * AT_RISK
    ceded = at_risk * 0.01 * UNEARNED
    amounts = {
        "Sum ceded": 2e6 - treaty["retention"],
        "Reserve": reserve,
        "Amount at risk ceded": at_risk,
        "Ceded reserve": ceded,
        "Retained reserve": reserve - ceded,
        "Recoverable": ceded * (1 - treaty["default_probability"]),
    }
    assert_shown(rows("reinsurance"), amounts)


def test_a_years_back_test(tmp_path):
    claims = """
        occurred,reported,amount
        2023-11-20,2024-02-10,320000
        2024-03-01,2024-03-15,1980000
    """
    build = loaded(tmp_path, claims=claims)
    interval(build, "2023-12-31", "2024-06-30", 1_000_000, 1_200_000)
    interval(build, "2024-06-30", "2024-12-31", 1_100_000, 780_000)
    reserved(build, "claims", {"2023Q4": (0, 400_000)}, {"2023Q4": (320_000, 6_000)})
    found, table = years(build), rows("back_tests")
    for year, item in [(2024, "claims"), (2023, "ibnr")]:
        figures = found.loc[year, ["months", "expected", "actual", "difference"]]
        assert table[str(year)] == [f"`{item}`", *money(*figures, decimals=0)]
