"""The period's accounts by plan. The plan None holds what no file or rule gives to any."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from tarifa.load import context
from tarifa.messages import listed, tr
from tarifa.reserves import tables as reserves
from tarifa.warehouse.build import Build, SkipStep

from .period_accounts import Amount

ByPlan: TypeAlias = dict[str | None, dict[str, float]]

_HELD = "section in ('opening', 'closing')"
_LINES = {"first_year": "movement = 'issue'", "renewal": _HELD, "claims": "movement = 'death'"}
_MEASURES = {
    "policies": "policies",
    "deaths": "policies",
    "thousands": "sum_assured",
    "premium": "annual_premium",
}


def accounts_by_plan(build: Build, amounts: Sequence[Amount]) -> ByPlan:
    """Income follows the reserves held, and each cost its centre's driver."""
    by_plan: ByPlan = defaultdict(lambda: defaultdict(float))
    plans = [
        row["plan"] for row in build.records(f"select distinct plan from {reserves.MOVEMENTS}")
    ]
    plans = list({*plans, *(each.plan for each in amounts if each.plan)})
    rest = plans[0] if len(plans) == 1 else None

    def share(item: str, amount: float, weights: Mapping[str | None, float]) -> None:
        whole = sum(weights.values())
        for plan, weight in (weights or {rest: 1.0}).items():
            by_plan[plan][item] += amount * weight / (whole or 1)

    income, spent = 0.0, defaultdict[str | None, float](float)
    for each in amounts:
        if each.item == "income":
            income += each.amount
        elif each.item == "expenses":
            spent[each.cost_center] += each.amount
        else:
            by_plan[each.plan or rest][each.item] += each.amount
    share("income", income, _weights(build, "booked_reserve + expense_reserve", _HELD))
    for (function, driver), cost in _costs(build, spent).items():
        share("expenses", cost, _weights(build, _MEASURES[driver], _LINES[function]))
    return by_plan


def _costs(build: Build, spent: Mapping[str | None, float]) -> dict[tuple[str, str], float]:
    """Individual life's part, by function and driver."""
    rules = build.records(f"from {context.EXPENSE_RULES} order by cost_center, function")
    if not rules:
        raise SkipStep(tr("company.toml has no cost_centers to allocate the expenses"))
    if unknown := sorted(map(str, spent.keys() - {rule["cost_center"] for rule in rules})):
        raise SkipStep(
            tr(
                "sources of earnings need these under cost_centers: {centers}",
                centers=listed(unknown),
            )
        )
    costs: dict[tuple[str, str], float] = defaultdict(float)
    for rule in rules:
        if rule["function"] in _LINES:
            part = rule["share_through"] - rule["share_before"]
            costs[rule["function"], rule["driver"]] += part * spent.get(rule["cost_center"], 0.0)
    return costs


def _weights(build: Build, measure: str, lines: str) -> dict[str | None, float]:
    rows = build.records(
        f"""select plan, abs(total({measure})) as weight from {reserves.MOVEMENTS}
        where {lines} group by plan having weight > 0 order by plan"""
    )
    return {row["plan"]: row["weight"] for row in rows}
