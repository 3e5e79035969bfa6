"""Questions a price index that moves as prices do not."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from math import log
from typing import NamedTuple

from tarifa.load.readers.source import Reading, Source
from tarifa.load.readers.values.spellings import spelling
from tarifa.messages import Later, tr

_MEND = Later(
    "A price index needs its levels, all on one base: replace any rates with the levels, rescale "
    "the values before a change of base, or mend the mistyped value."
)
_CHANGE_OF_BASE = Later(
    "it falls from {before:g} at {start} to {after:g} at {end}, which looks like a change of base. "
    "{advice}"
)
_RATES = Later(
    "it falls from {before:g} at {start} to {after:g} at {end}, which looks like rates of "
    "inflation. {advice}"
)


class Level(NamedTuple):
    day: date
    value: float
    line: int


def check_prices(source: Source, reading: Reading, header: str, levels: Sequence[Level]) -> None:
    """Refuses an index that the close takes for prices. One only named like it draws a warning."""
    name = source.name.lower()
    is_used = name in (source.price_index, "udi")
    if not (is_used or re.search(r"\b(inpc|cpi|hicp)\b", spelling(f"{name} {header}"))):
        return
    levels = sorted({level.day: level for level in levels if level.value > 0}.values())
    if falls := _falls(levels):
        before, after = falls[0]
        steps = [b.value / a.value for a, b in pairwise(levels)]
        is_one_break = sum(step < 0.97 for step in steps) == 1 and before.value > 25
        cause = _CHANGE_OF_BASE if is_one_break else _RATES
        doubt = cause.say(
            before=before.value, start=before.day, after=after.value, end=after.day, advice=_MEND
        )
        if is_used:
            raise source.fault(doubt, after.line, header)
        reading.warnings.append(doubt)
    elif jump := _jump(levels):
        before, after = jump
        reading.warnings.append(
            tr(
                "it moves from {before:g} at {start} to {after:g} at {end}, which looks like a "
                "change of base. {advice}",
                before=before.value,
                start=before.day,
                after=after.value,
                end=after.day,
                advice=_MEND,
            )
        )
    elif name != "udi" and _could_be_rates(levels):
        reading.warnings.append(
            tr(
                "its last value is {value:g}, which looks like rates of inflation. {advice}",
                value=levels[-1].value,
                advice=_MEND,
            )
        )


def _falls(levels: Sequence[Level]) -> list[tuple[Level, Level]]:
    """Of 10% in a step of up to a quarter, or 20% in a year: more than the deflation of 1921."""
    found, start = [], 0
    for n, (before, after) in enumerate(pairwise(levels), start=1):
        while start < n - 1 and (after.day - levels[start].day).days > 366:
            start += 1
        if after.value < 0.9 * before.value and (after.day - before.day).days <= 92:
            found.append((before, after))
        elif after.value < 0.8 * levels[start].value:
            found.append((levels[start], after))
    return found


def _jump(levels: Sequence[Level]) -> tuple[Level, Level] | None:
    """A step far from those beside it. High inflation comes in runs, so it makes none."""
    steps = list(pairwise(levels))
    moves = [log(after.value / before.value) for before, after in steps]
    speeds = [abs(move) / (b.day - a.day).days for move, (a, b) in zip(moves, steps, strict=True)]
    for n, move in enumerate(moves):
        beside = speeds[max(0, n - 2) : n] + speeds[n + 1 : n + 3]
        if (move < -0.03 or move > 0.08) and beside and speeds[n] > 4 * max(beside):
            return steps[n]
        if move < -0.03 and (steps[n][1].day - steps[n][0].day).days <= 31:
            return steps[n]
    return None


def _could_be_rates(levels: Sequence[Level]) -> bool:
    """An index ends near or above its base, which is 100 unless some value is 1 or 10."""
    if len(levels) < 3 or any(level.value in (1, 10) for level in levels):
        return False
    return levels[-1].value < 25 and levels[-1].day.year >= 2000
