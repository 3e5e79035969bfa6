"""The flows that the previous close expected, against what its policies then paid and were paid."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from tarifa.load import context, inputs
from tarifa.load import previous_valuation as previous
from tarifa.messages import Later, tr
from tarifa.settings import Company, Plan
from tarifa.warehouse.build import Build, SkipStep

from .expected_flows_tables import ACTUAL_FLOWS, EXPECTED_FLOWS
from .gross_premium.cohorts import surcharge
from .gross_premium.monthly_flows import ITEMS
from .gross_premium.tables import CHANGES, PUBLISHED_MONTHS

Row = Mapping[str, Any]

_TOLERATED_CORRECTION = 0.001
"""As a share of a plan's best estimate, or of a year's flows where that is more."""
_EXITS = ("claims", "surrenders")
_BENEFITS = (*_EXITS, "survival_payments")
FOLLOWED = ("premiums", *_BENEFITS)
HAS_EXITS = f"""select exists (from {inputs.MOVEMENTS}) or exists (from {inputs.EXTRACTS})
    or exists (from {inputs.POLICIES} where exit_date is not null)"""

NOTES = {
    "not_by_policy": Later(
        "the files do not give it by policy, and the accounts include new business"
    ),
    "too_long": Later("the previous close kept only 60 months of flows"),
    "gone": Later(
        "the files or the settings no longer have the plan's policies of the previous close"
    ),
    "restated": Later("the plan's policies or terms at the previous close have since been changed"),
    "unobserved": Later("the files do not record every exit since the previous close"),
    "fund": Later("the expected benefits leave out the fund, which is valued apart"),
    "unknown_exits": Later("some policies left with no known cause"),
    "no_register": Later("the claims file has no claims on riders"),
    "no_premium": Later("some policies state no premium or cannot be valued"),
    "unvalued": Later("some policies cannot be valued on the day"),
    "before_opening": Later(
        "some exits are not valued: set reserves.opening_date to the previous close"
    ),
}


def write_expected_flows(build: Build) -> None:
    with build.step(EXPECTED_FLOWS):
        plans = build.records(
            f"""select then_.*, coalesce(amount, 0) as corrections
            from {previous.BEST_ESTIMATES} as then_
            left join (from {CHANGES} where step = 'corrections') using (plan) order by plan"""
        )
        if not plans:
            raise SkipStep(tr("no earlier close has a monthly best estimate"))
        company, since = build.company, plans[0]["as_of"]
        months = months_between(since, company.as_of)
        flows = build.frame(f"from {previous.FLOWS} order by plan, month")
        expected, first_year = _within(flows, months), _within(flows, 12)
        actuals = _actuals(company, build.records(f"from {ACTUAL_FLOWS} order by all"))
        gaps = _gaps_in_the_files(build, since)
        rows = []
        for then in plans:
            code = then["plan"]
            size = max(abs(then["best_estimate"]), sum(map(abs, first_year[code].values())))
            is_restated = abs(then["corrections"]) > _TOLERATED_CORRECTION * size + 0.01
            causes = gaps | ({"restated"} if is_restated else set())
            for item in ITEMS:
                why = _why_unknown(item, company.plans.get(code), actuals[code], causes)
                actual = None if why else actuals[code].get(item, 0.0)
                figures = _compared(item, then, expected[code].get(item, 0.0), actual, why, months)
                rows.append({"plan": code, "item": item, "since": since} | figures)
        build.append(EXPECTED_FLOWS, rows)


def months_between(first: date, last: date) -> float:
    """From one month's end to another's it is a whole number."""
    start, end = (pd.Timestamp(day) for day in (first, last))
    whole = 12 * (end.year - start.year) + end.month - start.month
    if start.day == end.day and not start.is_month_end:
        return whole
    return whole + end.day / end.days_in_month - start.day / start.days_in_month


def _within(flows: pd.DataFrame, months: float) -> dict[str, dict[str, float]]:
    """By plan and item. A month that has partly passed counts in proportion."""
    passed = np.clip(months - flows["month"] + 1, 0, 1)
    totals = flows[list(ITEMS)].mul(passed, axis=0).groupby(flows["plan"]).sum()
    by_plan = {str(code): {i: float(row[i]) for i in ITEMS} for code, row in totals.iterrows()}
    return defaultdict(dict, by_plan)


def _actuals(company: Company, cells: Iterable[Row]) -> dict[str, dict[str, float]]:
    """By plan and item, with NaN where a part is unknown."""
    found: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for cell in cells:
        item, amount = cell["flow"], np.nan if cell["amount"] is None else cell["amount"]
        if item == "premiums":
            amount *= 1 + surcharge(company, company.plans[cell["plan"]], cell["frequency"])
        elif item == "survival_payments":
            count = company.plans[cell["plan"]].annuity_frequency or 1
            amount = 0.0 if cell["month"] % (12 // count) else amount / count
        found[cell["projected_plan"]]["premiums" if item == "fees" else item] += amount
    return found


def _gaps_in_the_files(build: Build, since: date) -> set[str]:
    """Those of `NOTES` that hold for the company as a whole."""
    starts_later = f"select observed_from > ?::date + 1 from {context.SETTINGS}"
    rider_claims = f"select count(*) from {inputs.CLAIM_AMOUNTS} where policy_id is not null"
    found = {
        "unobserved": build.scalar(starts_later, since) or not build.scalar(HAS_EXITS),
        "no_register": not build.scalar(
            f"{rider_claims} and not is_death and amount <> 0"
        ),  # english
        "before_opening": since < build.company.opening_date,
    }
    return {name for name, holds in found.items() if holds}


def _why_unknown(
    item: str, plan: Plan | None, actuals: Mapping[str, float], causes: set[str]
) -> str | None:
    """The first of `NOTES` that keeps the files from giving this actual."""
    if item not in FOLLOWED:
        return "not_by_policy"
    if plan is None or "in_force" not in actuals:
        return "gone"
    lacks_a_part = bool(np.isnan(actuals.get(item, 0.0)))
    found = {
        "restated": "restated" in causes,
        "unobserved": "unobserved" in causes,
        "fund": item in _BENEFITS and plan.kind in ("variable_life", "unit_linked"),
        "unknown_exits": item in _EXITS and "unknown_exits" in actuals,
        "no_register": item == "claims" and plan.coverage != "death" and "no_register" in causes,
        "no_premium": lacks_a_part and item == "premiums",
        "before_opening": lacks_a_part and item in _EXITS and "before_opening" in causes,
        "unvalued": lacks_a_part,
    }
    return next((name for name, holds in found.items() if holds), None)


def _compared(
    item: str, then: Row, expected: float, actual: float | None, why: str | None, months: float
) -> dict[str, Any]:
    if months > PUBLISHED_MONTHS:
        note = str(NOTES["too_long"])
        return {"expected": None, "actual": actual, "difference": None, "note": note}
    if item == "premiums":  # month 1 holds instalments that fell due before that close
        expected -= then["overdue_gross"]
    return {
        "expected": expected,
        "actual": actual,
        "difference": None if actual is None else actual - expected,
        "note": str(NOTES[why]) if why else None,
    }
