"""What each study proposes for a plan. With no data a study proposes nothing."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.products.basis import INDEXED_UNIT, Assumption, Basis
from tarifa.products.lives import Tables, rated, risk_classes
from tarifa.products.product import Floats
from tarifa.schema import assumptions, studies
from tarifa.settings import Classes, Company, Plan
from tarifa.warehouse.build import Build

from .market import cell_rates, exchange_rate

SELECT_YEARS = 5
_THIN_DEATHS = 30.0
"""With fewer deaths expected past the select period, the level comes from all years."""
_EXPENSE_YEARS = 3
_DRIVERS = {
    "premium_expense": "premium",
    "thousand_expense": "thousands",
    "policy_expense": "policies",
}


def applicable(company: Company, plan: Plan) -> list[str]:
    """The assumptions of this plan on which a study can speak.

    A variable plan's holders keep whatever its fund earns above the technical rate.
    """
    one_premium = plan.premium_term == 1 or plan.cover_ends[0] == 1
    one_premium |= plan.is_annuity and not (plan.deferral or plan.deferred_to_age)
    at_home = plan.currency in (None, company.currency, INDEXED_UNIT)
    speaks = {
        "mortality": plan.coverage == "death",
        "lapse": not one_premium,
        "interest": at_home and plan.kind != "variable_life",
    }
    return [name for name, applies in speaks.items() if applies]


def mortality(build: Build, prior: Basis, plan: Plan, tables: Tables) -> Basis:
    """The office's assured lives or its annuitants, against the table of this plan's prior."""
    if "mortality" not in applicable(build.company, plan):
        return {}
    cells = _mortality_cells(build, prior["mortality"], plan, tables)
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
        f"""select policy_year, net_lapses, net_lapses / exposure as rate from {studies.LAPSE}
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


def interest(build: Build, prior: Basis, plan: Plan) -> Basis:
    """The window's total yields, weighted 1, 2, 3, ... from the oldest."""
    earned = "real_yield" if plan.currency == INDEXED_UNIT else "hardy_yield"
    rows = build.frame(
        f"from {studies.INVESTMENT_YIELD} where asset_class = 'total' and {earned} is not null"
    )
    if rows.empty or "interest" not in applicable(build.company, plan):
        return {}
    mean = np.average(rows[earned], weights=rows["year"] - rows["year"].min() + 1)
    return {"interest": _studied(prior["interest"], [mean], [mean], [len(rows)], [1.0])}


def expenses(build: Build, prior: Basis, plan: Plan, commission: tuple[float, ...] | None) -> Basis:
    """The latest years' unit costs, pooled. A first year bears the renewal cost as well.

    They are all the office's own costs, so they replace the prior's even where they are 0.
    """
    rows = build.records(
        f"""select function, driver, count(*) as years,
            sum(cost * coalesce(restatement, 1)) / nullif(sum(volume), 0) as cost
        from {studies.UNIT_COSTS}
        where year > (select max(year) from {studies.UNIT_COSTS}) - ? group by all""",
        _EXPENSE_YEARS,
    )
    costs = {(row["function"], row["driver"]): row["cost"] for row in rows}
    for (function, driver), cost in costs.items():
        if cost is None:
            lost = "The claims cost is" if function == "claims" else "The expense study is"
            message = f"{lost} not used: the driver of {function} costs, {driver}, is 0."
            build.warn(assumptions.BASIS, message)
    if not rows or any(c is None for (function, _), c in costs.items() if function != "claims"):
        return {}

    def studied(name: str, observed: Floats, base: Floats | float = 0.0) -> Assumption:
        if name in ("policy_expense", "claim_expense"):
            observed = observed / exchange_rate(build, plan)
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
        proposed["commission"] = Assumption(commission or (0.0,))
    return proposed


def _mortality_cells(build: Build, prior: Assumption, plan: Plan, tables: Tables) -> pd.DataFrame:
    """Only lives with an age, a class and a rate, and not those given as certain to die."""
    classes = prior.classes or Classes()
    annuities = [code for code, other in build.company.plans.items() if other.is_annuity]
    cells = build.frame(
        f"""select issue_age, policy_year,
            if($1, sex, '') || '/' || if($2, smoker, '') as risk,
            sum(exposure) as exposure, sum(deaths) as deaths,
            coalesce(sum(exposure_amount), 0) as amount, coalesce(sum(death_amount), 0) as claims,
            coalesce(sum(exposure_amount_squared), 0) as squared, 0.0::double as q
        from {studies.MORTALITY}
        where issue_age is not null and coalesce(list_contains($3::varchar[], plan), false) = $4
        group by all order by all""",
        classes.by_sex,
        classes.by_smoker,
        annuities,
        plan.is_annuity,
    )
    for risk in risk_classes(classes.by_sex, classes.by_smoker):
        table, multiplier = rated(tables, str(prior.mortality_table), classes, risk)
        lives = cells[cells["risk"] == risk.label]
        rates = cell_rates(table, lives["issue_age"], lives["policy_year"], multiplier)
        cells.loc[lives.index, "q"] = rates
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
