"""A cumulative triangle built from the dates of the claims in the study window."""

from bisect import bisect_left
from datetime import date, timedelta

import numpy as np

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.plans.product import Floats
from tarifa.settings import Company
from tarifa.warehouse.build import Build

from . import inputs
from .claims_coverage import check_coverage, covered_from
from .file_tables import FILES
from .readers.values.dates import month_start

_NAME = "claims"
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_DAY = timedelta(days=1)


def add_claims_triangle(build: Build) -> None:
    build.connection.execute(
        f"delete from {inputs.TRIANGLES} "
        f"where file in (select file from {FILES} where kind = 'claims')"
    )
    company = build.company
    edges = period_edges(company, company.as_of)
    check_coverage(build, edges[0])
    if not _wanted(build):
        return
    paid, count = increments(build, str(inputs.CLAIM_AMOUNTS), edges), len(edges) - 1
    if not paid.any():
        return
    # The newest origin stays in any case, so that another method has a row for its figure.
    whole = min(first_whole_origin(build, edges), count - 1)
    first = whole + int(paid[whole:].any(axis=1).argmax())
    # Rounded so that a claim and its reversal leave exactly 0.
    cumulative = paid.cumsum(axis=1).round(6)
    file = build.scalar(f"select file from {inputs.CLAIMS} limit 1")
    build.append(
        inputs.TRIANGLES,
        [
            {
                "triangle": _NAME,
                "origin": _label(edges[origin], _MONTHS[company.ibnr.period]),
                "development": lag + 1,
                "amount": cumulative[origin, lag],
                "period_start": edges[origin + lag],
                "period_end": edges[origin + lag + 1] - _DAY,
                "file": file,
            }
            for origin in range(first, count)
            for lag in range(count - origin)
        ],
    )


def period_edges(company: Company, as_of: date) -> list[date]:
    """The window's periods, counted back from `as_of` so that the last diagonal is a whole one."""
    months = _MONTHS[company.ibnr.period]
    count = 12 * company.study.years // months
    return [_months_before(as_of + _DAY, months * n) for n in range(count, -1, -1)]


def first_whole_origin(build: Build, edges: list[date]) -> int:
    """Earlier periods lack the claims that were reported before the claims file starts."""
    return bisect_left(edges, covered_from(build) or date.min)


def built_from_claims(build: Build, triangle: str) -> bool:
    query = f"""select count(*) from {inputs.TRIANGLES}
        semi join (from {FILES} where kind = 'claims') using (file) where triangle = ?"""
    return triangle == _NAME and bool(build.scalar(query, triangle))


def increments(build: Build, claims: str, edges: list[date]) -> Floats:
    """Sums `amount` by the period of `occurred`, and by the periods from that to `reported`."""
    cells = build.records(
        f"""with periods as (select unnest($1) as first_day, unnest(range(len($1))) as period)
        select occurring.period as origin, reporting.period - occurring.period as lag,
            total(amount) as amount
        from {claims}
        asof join periods as occurring on occurred >= occurring.first_day
        asof join periods as reporting on reported >= reporting.first_day
        where reported >= occurred and reported < $2 and amount is not null group by all""",
        edges[:-1],
        edges[-1],
    )
    found = np.zeros((len(edges) - 1, len(edges) - 1))
    for cell in cells:
        found[cell["origin"], cell["lag"]] = cell["amount"]
    return found


def _wanted(build: Build) -> bool:
    """By default a given triangle is taken to hold the same claims, which must not count twice."""
    setting, given = build.company.ibnr.from_claims, build.count(inputs.TRIANGLES)
    if setting is None and given and build.count(inputs.CLAIMS):
        build.warn(
            inputs.TRIANGLES,
            tr(
                "IBNR comes from triangles/ alone. If the claims file holds other business, set "
                "ibnr.from_claims = true; if not, false."
            ),
        )
    twin = build.scalar(f"select file from {inputs.TRIANGLES} where triangle = ?", _NAME)
    if setting and twin:
        raise DataError(
            tr("{file} has the name of the triangle built from the claims. Rename it.", file=twin)
        )
    return not given if setting is None else setting


def _months_before(day: date, months: int) -> date:
    month = 12 * day.year + day.month - 1 - months
    return min(month_start(month) + (day.day - 1) * _DAY, month_start(month + 1) - _DAY)


def _label(start: date, months: int) -> str:
    """A calendar period's usual name, or else its first day."""
    if start.day != 1 or (start.month - 1) % months:
        return start.isoformat()
    quarter = f"{start.year}Q{(start.month + 2) // 3}"
    return {1: f"{start:%Y-%m}", 3: quarter, 12: str(start.year)}[months]
