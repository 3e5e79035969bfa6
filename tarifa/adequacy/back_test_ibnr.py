"""The IBNR of each earlier year-end close, against what those claims have come to."""

from datetime import date, timedelta
from typing import Any, NamedTuple

import pandas as pd

from tarifa.load import inputs
from tarifa.load import previous_valuation as previous
from tarifa.load.claims_coverage import covered_from
from tarifa.load.claims_triangle import built_from_claims
from tarifa.messages import Later
from tarifa.reserves.ibnr_tables import IBNR
from tarifa.warehouse.build import Build

from .expected_flows import months_between

NOTES = {
    "uncovered": Later("the claims file does not cover every report since that close"),
    "unmatched": Later("a triangle of that close is gone, has no dates or has other origins"),
    "split": Later("an origin crosses that year end, so its reserve is split by days"),
}

_ORIGINS = f"""
    select triangle, origin, latest, ibnr, first_day, last_day from {IBNR} join (
        select triangle, origin, coalesce(min(origin_start), min(period_start)) as first_day,
            coalesce(min(origin_end), min(period_end)) as last_day
        from {inputs.TRIANGLES} group by all
    ) using (triangle, origin) where booked order by all"""
_REPORTED = f"""
    select coalesce(total(amount), 0) from {inputs.CLAIM_AMOUNTS}
    where occurred <= $1 and reported > $1 and reported <= $2"""


class _RunOff(NamedTuple):
    reported: float | None = None
    still_reserved: float | None = None
    limit: str | None = None
    """A key of `NOTES`."""


def ibnr_rows(build: Build) -> list[dict[str, Any]]:
    """Rows of `adequacy.back_test`."""
    booked = build.frame(f"from {previous.YEAR_END_IBNR} order by all")
    if booked.empty:
        return []
    origins, covered, rows = build.frame(_ORIGINS), covered_from(build), []
    for stamp in booked["as_of"].drop_duplicates():
        day, parts = stamp.date(), []
        for name, then in booked[booked["as_of"] == stamp].groupby("triangle"):
            now = origins[origins["triangle"] == name]
            if len(now) and built_from_claims(build, str(name)):
                run_off = _from_register(build, day, now, covered)
            else:
                run_off = _from_triangle(day, then, now)
            parts.append((then["ibnr"].sum(), run_off))
        rows.append(_row(day, build.company.as_of, parts))
    return rows


def _from_register(build: Build, day: date, now: pd.DataFrame, covered: date | None) -> _RunOff:
    if covered and covered > day + timedelta(days=1):
        return _RunOff(limit="uncovered")
    days = (now["last_day"] - now["first_day"]).dt.days + 1
    share = (((pd.Timestamp(day) - now["first_day"]).dt.days + 1) / days).clip(0, 1)
    is_split = (share.between(0, 1, inclusive="neither") & (now["ibnr"] != 0)).any()
    reported = build.scalar(_REPORTED, day, build.company.as_of)
    return _RunOff(reported, (share * now["ibnr"]).sum(), "split" if is_split else None)


def _from_triangle(day: date, then: pd.DataFrame, now: pd.DataFrame) -> _RunOff:
    """Numbered origins may have been renumbered, so only dated ones are followed."""
    both = then.merge(
        now[now["last_day"] <= pd.Timestamp(day)], on="origin", suffixes=("_then", "")
    )
    if both.empty or then["ibnr"][~then["origin"].isin(both["origin"])].any():
        return _RunOff(limit="unmatched")
    return _RunOff((both["latest"] - both["latest_then"]).sum(), both["ibnr"].sum())


def _row(day: date, as_of: date, parts: list[tuple[float, _RunOff]]) -> dict[str, Any]:
    """`parts` has each triangle's IBNR on that day, and its run-off."""
    limits = {run_off.limit for _, run_off in parts}
    known = [
        (ibnr, run.reported, run.still_reserved) for ibnr, run in parts if run.reported is not None
    ]
    row = {
        "year": day.year,
        "item": "ibnr",
        "months": months_between(day, as_of),
        "not_compared": sum(ibnr for ibnr, run_off in parts if run_off.reported is None),
        "note": "; ".join(str(note) for name, note in NOTES.items() if name in limits) or None,
    }
    if not known:
        return row
    expected, reported, reserved = map(sum, zip(*known, strict=True))
    return row | {
        "expected": expected,
        "actual": reported + reserved,
        "difference": reported + reserved - expected,
        "reported": reported,
        "still_reserved": reserved,
    }
