"""The expenses, interest, inflation and average sum that the office's accounts propose."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tarifa.products.basis import INDEXED_UNIT, Assumption, Basis, Values
from tarifa.products.product import Floats, run_on
from tarifa.schema import assumptions, studies
from tarifa.settings import Company, Plan
from tarifa.warehouse.build import Build

from .decrements import studied
from .market import exchange_rate, inflation_by_year

_DRIVERS = {
    "premium_expense": "premium",
    "thousand_expense": "thousands",
    "policy_expense": "policies",
}


def earns_the_offices_yield(company: Company, plan: Plan) -> bool:
    """A variable plan's holders keep whatever its fund earns above the technical rate."""
    return plan.currency in (None, company.currency, INDEXED_UNIT) and plan.kind != "variable_life"


def pooled_costs(build: Build, last_year: int | None = None) -> pd.DataFrame:
    """By function and driver: the latest years' restated costs over their volumes, or NaN."""
    return build.frame(
        f"""with known as (from {studies.UNIT_COSTS} where year <= coalesce($1::int, year))
        select function, driver, count(*) as years,
            total(cost * coalesce(restatement, 1)) / nullif(total(volume), 0) as unit_cost
        from known where year in (select distinct year from known order by year desc limit $2)
        group by all order by all""",
        last_year,
        build.company.study.expense_years,
    )


@dataclass(frozen=True, eq=False)
class Finances:
    build: Build

    @cached_property
    def latest_inflation(self) -> tuple[int | None, float]:
        """The price index's last whole year, and its inflation."""
        return max(inflation_by_year(self.build).items(), default=(None, 0.0))

    def average_sum(self, code: str) -> float | None:
        """Of the plan's latest year of issues, or else the office's, in the plan's currency."""
        issues = self._issues
        if own := [row for row in issues if row["plan"] == code]:
            issues = own
        latest = [row for row in issues if row["year"] == issues[-1]["year"]]
        if not latest:
            return None
        average: float = sum(r["sum_assured"] for r in latest) / sum(r["policies"] for r in latest)
        return average / exchange_rate(self.build, self.build.company.plans[code])

    def from_the_book(self, prior: Basis, code: str) -> Basis:
        """Inflation and the average sum: the company-wide setting, or else its own data."""
        settings, plan = self.build.company.assumptions, self.build.company.plans[code]
        year, inflation = self.latest_inflation
        size = settings.average_sum and settings.average_sum / exchange_rate(self.build, plan)
        sources = {"average_sum": (size, self.average_sum(code))}
        if plan.currency != INDEXED_UNIT:
            sources["inflation"] = (settings.inflation, None if year is None else inflation)
        found = {}
        for name, (setting, observed) in sources.items():
            item = prior.get(name, Assumption(()))
            if setting is not None:
                found[name] = replace(
                    item, value=(setting,), origin="override", reason=settings.reason
                )
            elif observed is not None:
                found[name] = studied(item, [observed], [observed], [1], [1])
        return found

    def interest(self, prior: Basis, plan: Plan) -> Basis:
        """The window's yields, without captive assets, weighted 1, 2, 3, ... from the oldest."""
        earned = "real_yield" if plan.currency == INDEXED_UNIT else "hardy_yield"
        rows = self._yields.dropna(subset=earned)
        if rows.empty or not earns_the_offices_yield(self.build.company, plan):
            return {}
        mean = np.average(rows[earned], weights=rows["year"] - rows["year"].min() + 1)
        return {"interest": studied(prior["interest"], [mean], [mean], [len(rows)], [1.0])}

    def expenses(self, prior: Basis, plan: Plan, commission: Values | None) -> Basis:
        """A first year bears the renewal cost as well.

        They are all the office's own costs, so they replace the prior's even where they are 0.
        """
        costs, years = self._costs
        if not costs:
            return {}

        def proposal(name: str, observed: Floats, base: Floats | float = 0.0) -> Assumption:
            if name in ("policy_expense", "claim_expense"):
                observed = observed / exchange_rate(self.build, plan)
            ones, item = np.ones(observed.size), prior.get(name, Assumption(()))
            return studied(item, observed + base, observed, years * ones, ones)

        def unit_costs(name: str, years: int = 2) -> Floats:
            first, renewal = (
                costs.get((f, _DRIVERS[name]), 0.0) for f in ("first_year", "renewal")
            )
            yearly: Floats = renewal + first * (np.arange(years) == 0)
            return yearly

        found = {n: proposal(n, unit_costs(n)) for n in ("thousand_expense", "policy_expense")}
        claim = costs.get(("claims", "deaths"), 0.0)
        found["claim_expense"] = (
            prior.get("claim_expense", Assumption((0.0,)))
            if np.isnan(claim)
            else proposal("claim_expense", np.array([claim]))
        )
        # Without a commission scale, only the prior's premium expense can hold the commission.
        if commission is not None or not any(prior.get("premium_expense", Assumption(())).value):
            scale = run_on(commission or (0.0,), max(2, len(commission or ())))
            overheads = unit_costs("premium_expense", scale.size)
            found["premium_expense"] = proposal("premium_expense", overheads, scale)
            found["commission"] = Assumption(commission or (0.0,))
        return found

    @cached_property
    def _costs(self) -> tuple[dict[tuple[str, str], float], int]:
        rows = pooled_costs(self.build)
        keys = zip(rows["function"], rows["driver"], strict=True)
        costs = dict(zip(keys, rows["unit_cost"], strict=True))
        undivided = [key for key, cost in costs.items() if np.isnan(cost)]
        for function, driver in undivided:
            lost = "The claims cost is" if function == "claims" else "The expense study is"
            message = f"{lost} not used: the driver of {function} costs, {driver}, is 0."
            self.build.warn(assumptions.BASIS, message)
        if not costs or any(function != "claims" for function, _ in undivided):
            return {}, 0
        return costs, int(rows["years"].max())

    @cached_property
    def _yields(self) -> pd.DataFrame:
        total = "total_without_captive" if self.build.company.study.captive_assets else "total"
        return self.build.frame(
            (f"from {studies.INVESTMENT_YIELD} where asset_class = ? order by year"), total
        )

    @cached_property
    def _issues(self) -> list[dict[str, Any]]:
        return self.build.records(
            f"from {studies.ISSUES} where sum_assured > 0 order by year, plan"
        )
