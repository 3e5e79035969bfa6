"""What each study proposes for a plan. With no data a study proposes nothing."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.schema import results
from tarifa.warehouse.build import Build

from .basis import Assumption, Basis
from .market import cell_rates
from .products import Floats, Tables

SELECT_YEARS = 5
_THIN_DEATHS = 30.0
"""With fewer deaths expected past the select period, the level comes from all years."""
_EXPENSE_YEARS = 3
_DRIVERS = {
    "premium_expense": "premium",
    "thousand_expense": "thousands",
    "policy_expense": "policies",
}


def mortality(build: Build, prior: Basis, tables: Tables) -> Basis:
    """The whole office's deaths, against the table that this plan's prior is on."""
    cells = _mortality_cells(build, tables[str(prior["mortality"].mortality_table)])
    if cells.empty:
        return {}
    year = cells["policy_year"].to_numpy()
    selection = prior["selection"].by_year(year.max())
    ultimate = year > SELECT_YEARS
    thin = (cells["exposure"] * cells["q"])[ultimate].sum() < _THIN_DEATHS
    level_cells = cells.assign(q=cells["q"] * selection[year - 1])[ultimate | thin]
    ratio, deaths, weight = _ratio(build, level_cells)
    level = actuarial.blend([ratio], [weight], prior["mortality"].value)
    proposed = {"mortality": _studied(prior["mortality"], level, [ratio], [deaths], [weight])}
    if thin:
        return proposed

    early = [_ratio(build, cells[year == t]) for t in range(1, SELECT_YEARS + 1)]
    ratios, counts, weights = np.array(early).T
    observed = ratios / level[0]
    factors = actuarial.selection_factors(observed, weights, selection[:SELECT_YEARS])
    later = prior["selection"].value[SELECT_YEARS:] or (1.0,)
    factors = np.append(factors, later)
    return proposed | {
        "selection": _studied(prior["selection"], factors, observed, counts, weights)
    }


def lapse(build: Build, prior: Basis, plan: str) -> Basis:
    """From complete policy years only, net of reinstatements."""
    rows = build.frame(
        f"""select policy_year, net_lapses, net_lapses / exposure as rate from {results.LAPSE}
        where plan = ? and complete_year and exposure > 0""",
        plan,
    ).set_index("policy_year")
    if rows.empty:
        return {}
    years = max(int(rows.index.max()), len(prior["lapse"].value))
    rows = rows.reindex(range(1, years + 1))
    lapses = rows["net_lapses"].fillna(0).to_numpy(dtype=float)
    weights = actuarial.credibility(lapses, build.company.assumptions.full_credibility)
    observed = rows["rate"].to_numpy()
    rates = actuarial.blend_lapses(observed, weights, prior["lapse"].by_year(years))
    return {"lapse": _studied(prior["lapse"], rates, observed, lapses, weights)}


def interest(build: Build, prior: Basis) -> Basis:
    """The window's total yields, weighted 1, 2, 3, ... from the oldest."""
    rows = build.frame(f"from {results.INVESTMENT_YIELD} where asset_class = 'total'").dropna(
        subset="hardy_yield"
    )
    if rows.empty:
        return {}
    mean = np.average(rows["hardy_yield"], weights=rows["year"] - rows["year"].min() + 1)
    return {"interest": _studied(prior["interest"], [mean], [mean], [len(rows)], [1.0])}


def expenses(build: Build, prior: Basis, commission: tuple[float, ...] | None) -> Basis:
    """The latest years' unit costs, pooled. A first year bears the renewal cost as well.

    They are all the office's own costs, so they replace the prior's even where they are 0.
    """
    rows = build.records(
        f"""select function, driver, count(*) as years,
            sum(cost * coalesce(restatement, 1)) / nullif(sum(volume), 0) as cost
        from {results.UNIT_COSTS}
        where year > (select max(year) from {results.UNIT_COSTS}) - ? group by all""",
        _EXPENSE_YEARS,
    )
    costs = {(row["function"], row["driver"]): row["cost"] for row in rows}
    for (function, driver), cost in costs.items():
        if cost is None:
            lost = "The claims cost is" if function == "claims" else "The expense study is"
            message = f"{lost} not used: the driver of {function} costs, {driver}, is 0."
            build.warn(results.BASIS, message)
    if not rows or any(c is None for (function, _), c in costs.items() if function != "claims"):
        return {}

    def studied(name: str, observed: Floats, base: Floats | float = 0.0) -> Assumption:
        years, ones = max(row["years"] for row in rows), np.ones(observed.size)
        return _studied(
            prior.get(name, Assumption(())), observed + base, observed, years * ones, ones
        )

    def unit_costs(name: str, years: int = 2) -> Floats:
        first, renewal = (costs.get((f, _DRIVERS[name]), 0.0) for f in ("first_year", "renewal"))
        yearly: Floats = renewal + first * (np.arange(years) == 0)
        return yearly

    proposed = {
        name: studied(name, unit_costs(name)) for name in ("thousand_expense", "policy_expense")
    }
    claim = costs.get(("claims", "deaths"), 0.0)
    proposed["claim_expense"] = (
        prior.get("claim_expense", Assumption((0.0,)))
        if claim is None
        else studied("claim_expense", np.array([claim]))
    )
    # Without a commission scale, only the prior's premium expense can hold the commission.
    if commission is not None or not any(prior.get("premium_expense", Assumption(())).value):
        years = max(2, len(commission or ()))
        scale = Assumption(commission or (0.0,)).by_year(years)
        costs_of_premium = unit_costs("premium_expense", years)
        proposed["premium_expense"] = studied("premium_expense", costs_of_premium, scale)
    return proposed


def _mortality_cells(build: Build, table: actuarial.MortalityTable) -> pd.DataFrame:
    """Only lives with an age and a rate in this table, and not those it gives as certain to die."""
    cells = build.frame(
        f"""select issue_age, policy_year, sum(exposure) as exposure, sum(deaths) as deaths,
            coalesce(sum(exposure_amount), 0) as amount, coalesce(sum(death_amount), 0) as claims,
            coalesce(sum(exposure_amount_squared), 0) as squared
        from {results.MORTALITY} where issue_age is not null group by all order by all"""
    )
    cells["q"] = cell_rates(table, cells["issue_age"], cells["policy_year"])
    return cells[(cells["q"] > 0) & (cells["q"] < 1)]


def _ratio(build: Build, cells: pd.DataFrame) -> tuple[float, float, float]:
    """A/E, its deaths and its credibility: by amount, or by count where there are no amounts."""
    deaths = float(cells["deaths"].sum())
    count, amount, squared = (cells[c] @ cells["q"] for c in ("exposure", "amount", "squared"))
    full = build.company.assumptions.full_credibility
    if amount > 0:
        # Unequal sums make a ratio by amount noisier, so each death counts for less.
        evenness = amount**2 / (count * squared)
        ratio, worth = cells["claims"].sum() / amount, deaths * evenness
    else:
        ratio, worth = (deaths / count if count > 0 else np.nan), deaths
    return float(ratio), deaths, float(actuarial.credibility(worth, full))


def _studied(prior: Assumption, *columns: Floats | list[float]) -> Assumption:
    value, observed, volume, credibility = (tuple(map(float, column)) for column in columns)
    if not any(credibility):
        return replace(prior, observed=observed, volume=volume)
    return replace(
        prior,
        value=value,
        origin="study",
        observed=observed,
        volume=volume,
        credibility=credibility,
    )
