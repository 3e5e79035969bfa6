"""A triangle's development periods, whether counted, aged in months or dated."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise

from tarifa.load.readers.source import Source, shown
from tarifa.load.readers.values.dates import ORDERS, parse_date
from tarifa.messages import tr

from .triangle_periods import MONTHS, Origins, last_day, period_of, spacing


@dataclass(frozen=True)
class Development:
    """An age is the months from the start of an origin to the end of a development period."""

    ages: dict[int, int]
    """For each development period, in order."""
    months: int
    """In one period."""
    counted: bool = False
    """Whether the file counts periods, and so does not say how long they are."""


def is_calendar(cell: str) -> bool:
    return bool(period_of(cell) or parse_date(cell))


def numbered(
    source: Source, given: Collection[int], origins: Origins, *, gaps: bool
) -> Development:
    """Periods counted from 0 or 1, or ages in months. With `gaps`, some may be left out."""
    numbers, stated = sorted(given) or [1], source.options.development_months
    first, distances = numbers[0], [b - a for a, b in pairwise(numbers)]
    step = min(distances, default=first or 1)
    counted = first in (0, 1) and not (origins.dated and first == 1 and set(distances) == {12})
    if gaps and step == 1:
        counted, first = True, min(first, 1)
    step = 1 if counted else step
    if not distances and not counted and origins.dated:
        step = origins.months
    every = range(first, numbers[-1] + 1, step)
    if first > step or not set(numbers) <= set(every) or (len(every) > len(numbers) and not gaps):
        raise source.fault(
            tr(
                "its development periods are {periods}. They must run 1, 2, 3, ... or be ages in "
                "months such as 6, 18, 30, with no gaps. If the amounts are increments: {advice}",
                periods=", ".join(map(str, numbers)),
                advice=source.advice("incremental", "true"),
            )
        )
    if counted or not origins.dated:
        months = stated or origins.months
        ages = {number: months * n for n, number in enumerate(every, start=1)}
        return _fitting(source, Development(ages, months, counted=True), origins)
    return _fitting(source, Development({age: age for age in every}, step), origins)


def _fitting(source: Source, development: Development, origins: Origins) -> Development:
    if origins.months % development.months:
        raise source.fault(
            tr(
                "its development periods are {months} months long, and its origins "
                "{origin_months}. Add up the origins into periods as long as the development's.",
                months=development.months,
                origin_months=origins.months,
            )
        )
    return development


def dated(
    source: Source, pairs: set[tuple[str, str]], with_claims: set[tuple[str, str]], origins: Origins
) -> tuple[dict[str, int], int]:
    """From pairs of origin and period: the month before which each ends, and their length."""
    if not origins.dated:
        raise source.fault(
            tr(
                "its development periods are dates, and its origins are numbers. Write each origin "
                "as a period, such as 2024, and give each origin a row."
            )
        )
    spans = _spans(source, {cell for _, cell in pairs}, origins)
    ends = {cell: end for cell, (_, end) in spans.items()}
    if len(set(ends.values())) == 1 and len(origins.starts) > 1:
        raise source.fault(
            tr(
                "all its amounts are at one date, so it shows no development. Add the earlier "
                "dates."
            )
        )
    months = spacing(ends.values()) if len(set(ends.values())) > 1 else origins.months
    # A month or a first day names the period that it opens, if an origin opens with it too.
    opening = all(end - start <= 1 for start, end in spans.values()) and any(
        spans[cell][0] == origins.starts[origin] for origin, cell in with_claims
    )
    if opening:
        ends = {cell: start + months for cell, (start, _) in spans.items()}
    return ends, months


def aged(source: Source, ages: Collection[int], months: int, origins: Origins) -> Development:
    """Whole periods as long as the origins' are counted from 1. Others go by their age."""
    every = range((min(ages) - 1) % months + 1, max(ages) + 1, months)
    unit = months if months == origins.months == every[0] else 1
    return _fitting(source, Development({age // unit: age for age in every}, months), origins)


def check_spacing(source: Source, ends: Collection[int], months: int, *, gaps: bool) -> None:
    """Year ends followed by one June would be projected as if each were a half year."""
    steps = list(pairwise(sorted(set(ends))))
    lengths = Counter(b - a for a, b in steps)
    if steps and lengths[months] < (len(steps) / 2 if gaps else len(steps)):
        a, b = next((a, b) for a, b in steps if b - a != months)
        raise source.fault(
            tr(
                "its dates are not evenly spaced: {day} follows {before}, in periods of {months} "
                "months. Give the amounts at every period's end, or at one date each year.",
                day=last_day(b),
                before=last_day(a),
                months=months,
            )
        )


def _spans(source: Source, cells: set[str], origins: Origins) -> dict[str, tuple[int, int]]:
    """The first month of each, and the month after its last. A first day has no length."""
    if all(map(parse_date, cells)):
        return _days(source, cells)
    periods = {cell: period for cell in cells if (period := period_of(cell))}
    units = {unit for _, _, unit in periods.values()}
    if units == {"either"}:
        unit = source.options.period or (origins.form if origins.form != "year" else None)
        if unit not in ("month", "quarter"):
            advice = source.choice_advice("period", "month", "quarter")
            raise source.fault(
                tr(
                    "'{cell}' could be a month or a quarter. {advice}",
                    cell=shown(min(cells)),
                    advice=advice,
                )
            )
        units = {str(unit)}
    elif units == {"month"} and source.options.period == origins.form == "quarter":
        units = {"quarter"} if all(n <= 4 for _, n, _ in periods.values()) else units
    units -= {"either"}
    fiscal = origins.months == 12 and min(origins.starts.values()) % 12
    if len(periods) < len(cells) or len(units) != 1 or (units == {"year"} and fiscal):
        raise _not_period_ends(source, min(cells - periods.keys() or cells))
    months = MONTHS[units.pop()]
    return {c: (12 * y + months * (n - 1), 12 * y + months * n) for c, (y, n, _) in periods.items()}


def _days(source: Source, cells: set[str]) -> dict[str, tuple[int, int]]:
    parsed, readings = {cell: parse_date(cell) for cell in sorted(cells)}, []
    for order in [source.options.date_order] if source.options.date_order else ORDERS:
        days = {cell: found[order] for cell, found in parsed.items() if order in found}
        months = {cell: 12 * day.year + day.month - 1 for cell, day in days.items()}
        if len(days) < len(cells):
            continue
        if all(day.day == 1 for day in days.values()):
            readings.append({cell: (month, month) for cell, month in months.items()})
        elif all((day + timedelta(days=4)).day <= 4 for day in days.values()):  # or a last weekday
            readings.append({cell: (month - 1, month + 1) for cell, month in months.items()})
    if not readings:
        raise _not_period_ends(source, min(cells))
    if any(reading != readings[0] for reading in readings):
        advice = source.choice_advice("date_order", "day_first", "year_first")
        raise source.fault(
            tr("its development dates can be read in two orders. {advice}", advice=advice)
        )
    return readings[0]


def _not_period_ends(source: Source, example: str) -> Exception:
    return source.fault(
        tr(
            "its development periods, such as '{cell}', cannot be placed in the calendar. Write "
            "each as its last day, such as 2024-12-31.",
            cell=shown(example),
        )
    )
