"""What the company's earlier closes expected against what was observed, by calendar year."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

import pandas as pd

from tarifa.load import previous_valuation as previous
from tarifa.messages import Later, tr
from tarifa.warehouse.build import Build, SkipStep

from .back_test_ibnr import ibnr_rows
from .back_test_tables import BACK_TEST
from .claim_chances import MOMENTS, Moments, exposed_amounts
from .expected_flows import FOLLOWED, months_between
from .expected_flows_tables import EXPECTED_FLOWS

_FALSE_ALARMS = 0.01
"""Shared among the whole years."""
_FAR_ABOVE = 1.1

NOTES = {
    "unknown": Later("plans and months with no known actual are left out"),
    "straddles": Later(
        "an interval between closes crosses a year end, and counts whole in one year"
    ),
}

_INTERVALS = f"""
    select as_of, since, plan, item, expected, actual from {previous.EXPECTED_FLOWS}
    union all select ?::date, since, plan, item, expected, actual from {EXPECTED_FLOWS}
    order by all"""


def write_yearly_back_test(build: Build) -> None:
    with build.step(BACK_TEST):
        flows = _chained(build.records(_INTERVALS, build.company.as_of))
        rows = _years(flows, exposed_amounts(build)) if len(flows) else []
        _warn_of_heavy_years(build, rows)
        rows += ibnr_rows(build)
        if not rows:
            raise SkipStep(tr("no earlier close has a monthly best estimate"))
        build.append(BACK_TEST, rows)


def _chained(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """The rows of intervals that do not overlap, each with its year and months."""
    kept = _without_overlaps({(row["since"], row["as_of"]) for row in rows})
    return pd.DataFrame(
        row | _place(row["since"], row["as_of"])
        for row in rows
        if (row["since"], row["as_of"]) in kept and row["item"] in FOLLOWED
    )


def _without_overlaps(intervals: Iterable[tuple[date, date]]) -> set[tuple[date, date]]:
    """Walks back from the latest. A date that was closed after a later one lies inside that one's
    interval, and is passed over."""
    kept, reached = set(), date.max
    for since, until in sorted(intervals, key=lambda interval: interval[1], reverse=True):
        if until <= reached:
            kept.add((since, until))
            reached = since
    return kept


def _place(since: date, until: date) -> dict[str, Any]:
    """The actuals have no dates, so an interval goes whole to the year of its middle day."""
    first = since + timedelta(days=1)
    return {
        "year": (first + (until - since) / 2).year if first.year < until.year else until.year,
        "months": months_between(since, until),
        "straddles": first.year < until.year,
    }


def _years(flows: pd.DataFrame, exposed: pd.DataFrame) -> list[dict[str, Any]]:
    rows = []
    flows = flows.astype({"expected": float, "actual": float})
    for (year, item), own in flows.groupby(["year", "item"]):
        is_known = own["expected"].notna() & own["actual"].notna()
        known, rest = own[is_known], own[~is_known]
        expected, actual = (known[name].sum(min_count=1) for name in ("expected", "actual"))
        limits = {"unknown": len(rest) > 0, "straddles": own["straddles"].any()}
        moments = _moments(known, exposed) if item == "claims" else None
        rows.append(
            {
                "year": year,
                "item": item,
                "months": known.drop_duplicates("as_of")["months"].sum(),
                "expected": expected,
                "actual": actual,
                "difference": actual - expected,
                "not_compared": rest["expected"].sum(skipna=False),
                "chance": moments.chance_of(actual) if moments else None,
                "note": "; ".join(str(NOTES[name]) for name, holds in limits.items() if holds)
                or None,
            }
        )
    return rows


def _moments(claims: pd.DataFrame, exposed: pd.DataFrame) -> Moments | None:
    """Each plan's expected claims, in the sizes that the mortality study saw exposed that year.

    Where it saw none, those of the plan's other years serve, or else those of all plans.
    """
    exposed, expected = exposed[exposed["mean"] > 0], claims.groupby("plan")["expected"].sum()
    if exposed.empty or not (expected > 0).any():
        return None
    total = pd.Series(0.0, MOMENTS)
    for plan, amount in expected[expected > 0].items():
        own = exposed[exposed["plan"] == plan]
        choices = own[own["year"] == claims["year"].iloc[0]], own, exposed
        sizes = next(choice for choice in choices if len(choice))[MOMENTS].sum()
        total += sizes * amount / sizes["mean"]
    return Moments(*total)


def _warn_of_heavy_years(build: Build, rows: list[dict[str, Any]]) -> None:
    years = [row for row in rows if row["chance"] is not None and round(row["months"]) >= 12]
    for row in years:
        expected, actual = row["expected"], row["actual"]
        if row["chance"] < _FALSE_ALARMS / len(years) and actual > _FAR_ABOVE * expected:
            build.warn(
                BACK_TEST,
                tr(
                    "The claims of {year} were {actual:,.0f}, where earlier closes expected "
                    "{expected:,.0f}. That is more than chance explains: review the best "
                    "estimate's mortality.",
                    year=row["year"],
                    actual=actual,
                    expected=expected,
                ),
                at_stake=float(actual - expected),
            )
