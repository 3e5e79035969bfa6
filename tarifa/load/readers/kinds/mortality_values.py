"""A table's values as yearly death rates per unit."""

import re
from decimal import Decimal
from itertools import pairwise

from tarifa.load.readers.values.numbers import parse_number
from tarifa.load.readers.values.spellings import spelling
from tarifa.messages import tr

from .grid import Grid
from .mortality_ages import Rate, abridged, group_width, ultimate_moved
from .mortality_select import select_columns

_PER_THOUSAND = re.compile(
    r"\b(por mil|al millar|per (thousand|mille)|(por|per|x) 1 ?000)\b|1 ?000 ?x? ?q"
)


def falls(rates: list[Rate]) -> bool:
    """Whether the values start at 1 or more and fall, as survivors do, but for a misprint."""
    values = [r.value for r in sorted(rates, key=lambda r: r.age or 0) if r.value is not None]
    if len(values) < 3 or any(r.policy_year is not None for r in rates):
        return False
    rises = sum(a < b for a, b in pairwise(values))
    return values[0] >= 1 and values[0] > values[-1] and 10 * rises < len(values)


def death_rates(grid: Grid, rates: list[Rate], header: str, quantity: str = "q") -> list[Rate]:
    """As rates per unit, ending at certain death."""
    source, said = grid.sheet.source, grid.sheet.source.options.per_thousand
    if (
        quantity == "q"
        and source.options.survivors is None
        and said is None
        and falls(rates)
        and not _PER_THOUSAND.search(f"{grid.sheet.title} . {spelling(header)}")
    ):
        raise source.fault(
            tr(
                "its values fall with age, as survivors do. Are they survivors? {advice}",
                advice=source.advice("survivors", tr("true or false")),
            ),
            rates[0].line,
            header,
        )
    if quantity == "l" or source.options.survivors:
        if any(r.policy_year is not None for r in rates):
            raise source.fault(
                tr("it has select survivors. Give select rates, qx, in their place.")
            )
        if (width := group_width(r.age for r in rates)) > 1:
            raise source.fault(abridged(width), rates[1].line)
        rates = _from_survivors(rates)
        if rise := next((r for r in rates if r.value and r.value < 0), None):
            cause = tr("its survivors rise after age {age}. Correct the misprint.", age=rise.age)
            raise source.fault(cause, rise.line)
    elif quantity == "p":
        rates = [r._replace(value=None if r.value is None else 1 - r.value) for r in rates]
    elif said or (
        said is None
        and ("‰" in header or _PER_THOUSAND.search(f"{grid.sheet.title} . {spelling(header)}"))
    ):
        whole = _written_as_shares(grid)
        rates = [
            r if (r.line, r.value) in whole else r._replace(value=r.value and r.value / 1000)
            for r in rates
        ]
    elif said is None and (high := next((r for r in rates if r.value and r.value > 1), None)):
        advice = source.advice("per_thousand", "true")
        raise source.fault(
            tr(
                "a rate of {rate:g} is above 1. If the rates are per thousand: {advice}",
                rate=float(high.value or 0),
                advice=advice,
            ),
            high.line,
            header,
        )
    select = [r for r in rates if r.policy_year is not None]
    # Durations count from 0 if most issue ages say so. A stray 0 is left for the gates.
    if 2 * sum(r.policy_year == 0 for r in select) > len({r.age for r in select}):
        rates = [
            r if r.policy_year is None else r._replace(policy_year=r.policy_year + 1) for r in rates
        ]
    if source.options.ultimate_ages == "issue" and not select_columns(grid.sheet.header):
        rates = ultimate_moved(rates, max((r.policy_year or 0 for r in rates), default=0))
    rates = _without_blanks(rates)
    end = min(
        (r.age for r in rates if r.value == 1 and not r.policy_year and r.age is not None),
        default=999,
    )
    return [r for r in rates if r.value or r.age is None or r.policy_year or r.age <= end]


def _written_as_shares(grid: Grid) -> set[tuple[int, Decimal]]:
    """The line and value of each cell with its own % or ‰, which is per unit already."""
    return {
        (line, value)
        for line, cells in grid.rows
        for cell in cells
        if "%" in cell or "‰" in cell
        for value in parse_number(cell).readings.values()
    }


def _without_blanks(rates: list[Rate]) -> list[Rate]:
    """A blank before a later rate is a gap. Any other stays, and is refused."""
    filled = [r for r in rates if r.value is not None]
    oldest = max((r.age or 0 for r in filled if r.policy_year is None), default=0)
    periods = {r.age: r.policy_year or 0 for r in sorted(filled, key=lambda r: r.policy_year or 0)}
    return [
        r
        for r in rates
        if r.value is not None
        or r.age is None
        or (r.age >= oldest if r.policy_year is None else r.policy_year >= periods.get(r.age, 0))
    ]


def _from_survivors(rates: list[Rate]) -> list[Rate]:
    """Nobody outlives the last age with survivors. The age before a gap has no rate."""
    alive = {rate.age: rate.value for rate in rates}
    last = max((age for age, count in alive.items() if count and age is not None), default=999)
    return [
        rate._replace(value=1 - (alive.get(rate.age + 1) or Decimal(0)) / rate.value)
        if rate.value
        and rate.age is not None
        and (rate.age == last or alive.get(rate.age + 1) is not None)
        else rate._replace(value=None)
        for rate in rates
        if rate.age is None or rate.age <= last
    ]
