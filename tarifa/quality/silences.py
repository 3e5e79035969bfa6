"""How long a file of dated events may go without one, judged by its own record."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from math import ceil
from typing import NamedTuple

Events = Sequence[tuple[date, int]]
"""Each day that has events, with their number, oldest first."""

_RECORD = timedelta(days=730)
_FEWEST_DAYS = 6
_HOLIDAYS = 14
_MONTHLY = 35
_MISSED = 10
"""A silence in which this many events were expected comes by chance once in 22,000 times."""
_STRAY_DAYS = 3
_STRAY_SHARE = 0.02


class Reach(NamedTuple):
    reaches: date
    current_until: date | None
    """The last valuation date that the events can stand for. None if they are too few to say."""


def reach_of(events: Events, as_of: date, delay: int = 0) -> Reach | None:
    """`delay` is the days that an event may take to get into the file."""
    known = [event for event in events if event[0] <= as_of]
    if not known:
        return None
    # A file that goes on after the date was taken after it. A mistyped year is no such proof.
    goes_on = sum(count for day, count in events if day > as_of) >= _MISSED
    for strays in range(0 if goes_on else min(_STRAY_DAYS, len(known) - 1), 0, -1):
        # A few rows added to an old export do not bring it up to date.
        last, (allowed, rate) = known[-strays - 1][0], _habit(known[:-strays])
        silence, added = (as_of - last).days - delay, sum(count for _, count in known[-strays:])
        is_few = added <= _STRAY_SHARE * rate * silence
        if allowed and is_few and (known[-strays][0] - last).days > allowed + delay:
            return Reach(last, last + timedelta(days=allowed + delay))
    last, (allowed, _) = as_of if goes_on else known[-1][0], _habit(known)
    return Reach(last, last + timedelta(days=allowed + delay) if allowed else None)


def _habit(events: Events) -> tuple[int | None, float]:
    """The days of silence that are no surprise, and the events a day, from the last two years."""
    recent = [(day, count) for day, count in events if events[-1][0] - day < _RECORD]
    if len(recent) < _FEWEST_DAYS:
        return None, 0
    longest = max((after - before).days for (before, _), (after, _) in pairwise(recent))
    # Unless they come every month, the events of one day may be a single batch.
    count = sum(count for _, count in recent) if longest <= _MONTHLY else len(recent)
    rate = count / _RECORD.days
    return ceil(max(_HOLIDAYS, 1.5 * longest, _MISSED / rate)), rate
