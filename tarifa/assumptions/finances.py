"""The expenses, interest, inflation and average sum that the office's accounts propose."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from tarifa.load.exchange_rates import ExchangeRates
from tarifa.plans.basis import INDEXED_UNIT, Assumption, Basis, Values, graded
from tarifa.plans.product import Floats, run_on
from tarifa.settings import Company, Plan
from tarifa.studies import tables as studies
from tarifa.studies.inflation import inflation_by_year
from tarifa.warehouse.build import Build

from .mortality_and_lapse import studied
from .outlook import expected_inflation, outlook

_FEWEST_ISSUES, _ENOUGH_ISSUES = 10, 100
_LARGEST_SHARE = 0.1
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
    company: Company
    unit_costs: pd.DataFrame
    """As `pooled_costs` gives them."""
    yields: pd.DataFrame
    """By year, on all assets but the captive ones."""
    issues: list[dict[str, Any]]
    """By year and plan."""
    inflation: dict[int, float]
    exchange_rates: ExchangeRates

    @classmethod
    def read(cls, build: Build) -> "Finances":
        total = "total_without_captive" if build.company.study.captive_assets else "total"
        yields = f"from {studies.INVESTMENT_YIELD} where asset_class = ? order by year"
        return cls(
            build.company,
            pooled_costs(build),
            build.frame(yields, total),
            build.records(f"from {studies.ISSUES} where sum_assured > 0 order by year, plan"),
            inflation_by_year(build),
            ExchangeRates.read(build),
        )

    @cached_property
    def latest_inflation(self) -> tuple[int | None, float]:
        """The price index's last whole year, and its inflation."""
        return max(self.inflation.items(), default=(None, 0.0))

    def average_sum(self, code: str) -> float | None:
        """Of the plan's latest issues, or if it has few the company's, in the plan's currency."""
        own = self._issues_by_plan.get(code, [])
        is_enough = sum(row["policies"] for row in own) >= _FEWEST_ISSUES
        average = _recent_average(own) if is_enough else self._company_average
        return average and average / self.exchange_rates.of(self.company.plans[code])

    def from_the_book(self, prior: Basis, code: str) -> Basis:
        """The outlook and the average sum: the company-wide settings, or else its own data."""
        settings, plan = self.company.assumptions, self.company.plans[code]
        found, item = (
            outlook(self.company, plan, prior, self.inflation),
            prior.get("average_sum", Assumption(())),
        )
        if settings.average_sum:
            size = (settings.average_sum / self.exchange_rates.of(plan),)
            found["average_sum"] = replace(
                item, value=size, origin="override", reason=settings.reason
            )
        elif observed := self.average_sum(code):
            found["average_sum"] = studied(item, [observed], [observed], [1], [1])
        return found

    def yield_today(self, *, real: bool = False) -> tuple[float, int] | None:
        """The window's yields, weighted 1, 2, 3, ... from the oldest, and their number."""
        earned = "real_yield" if real else "hardy_yield"
        rows = self.yields.dropna(subset=earned)
        if rows.empty:
            return None
        return float(np.average(rows[earned], weights=rows["year"] - rows["year"].min() + 1)), len(
            rows
        )

    def interest(self, prior: Basis, plan: Plan) -> Basis:
        """Today's yield, graded to the long-term rate."""
        if not earns_the_offices_yield(self.company, plan):
            return {}
        settings, item, real = (
            self.company.assumptions,
            prior["interest"],
            plan.currency == INDEXED_UNIT,
        )
        long_term, today = settings.long_term_interest, self._yields_today[real]
        if long_term is not None and real:
            inflation = expected_inflation(self.company, self.inflation)
            long_term = (1 + long_term) / (1 + (inflation.value[-1] if inflation else 0.0)) - 1
        if today is None and long_term is None:
            return {}
        ends = (
            today[0] if today else item.value[0],
            item.value[-1] if long_term is None else long_term,
        )
        path = graded(*ends, settings.grading_years)
        if today is None:
            return {
                "interest": replace(item, value=path, origin="override", reason=settings.reason)
            }
        # Each year's credibility is the weight that today's yield still has in it.
        weights = np.linspace(1, 0, len(path)) if path[1:] else np.ones(1)
        shown = replace(item, prior=path[-1:])
        ones = np.ones(len(path))
        return {"interest": studied(shown, list(path), today[0] * ones, today[1] * ones, weights)}

    def expenses(self, prior: Basis, plan: Plan, commission: Values | None) -> Basis:
        """A first year bears the renewal cost as well.

        They are all the office's own costs, so they replace the prior's even where they are 0.
        """
        costs, years = self._costs
        if not costs:
            return {}

        def proposal(name: str, observed: Floats, base: Floats | float = 0.0) -> Assumption:
            if name in ("policy_expense", "claim_expense"):
                observed = observed / self.exchange_rates.of(plan)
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
    def _yields_today(self) -> dict[bool, tuple[float, int] | None]:
        return {real: self.yield_today(real=real) for real in (False, True)}

    @cached_property
    def _issues_by_plan(self) -> dict[str, list[dict[str, Any]]]:
        found: dict[str, list[dict[str, Any]]] = {}
        for row in self.issues:
            found.setdefault(row["plan"], []).append(row)
        return found

    @cached_property
    def _company_average(self) -> float | None:
        return _recent_average(self.issues)

    @cached_property
    def undivided_costs(self) -> list[tuple[str, str]]:
        """The functions and drivers that have a cost and no volume to divide it by."""
        rows = self.unit_costs[self.unit_costs["unit_cost"].isna()]
        return list(zip(rows["function"], rows["driver"], strict=True))

    @cached_property
    def _costs(self) -> tuple[dict[tuple[str, str], float], int]:
        rows = self.unit_costs
        if rows.empty or any(function != "claims" for function, _ in self.undivided_costs):
            return {}, 0
        keys = zip(rows["function"], rows["driver"], strict=True)
        return dict(zip(keys, rows["unit_cost"], strict=True)), int(rows["years"].max())


def _recent_average(issues: Sequence[dict[str, Any]]) -> float | None:
    """Of the fewest latest years that hold enough policies, less any one that would set it."""
    count, total, largest = 0, 0.0, 0.0
    for _, rows in groupby(reversed(issues), lambda row: row["year"]):
        for row in rows:
            count, total = count + row["policies"], total + row["sum_assured"]
            largest = max(largest, row.get("largest_sum") or 0.0)
        if count >= _ENOUGH_ISSUES:
            break
    if count > 1 and largest > max(_LARGEST_SHARE, 3 / count) * total:
        count, total = count - 1, total - largest
    return total / count if count else None
