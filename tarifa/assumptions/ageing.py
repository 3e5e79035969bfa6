"""An approved assumption some time later, if all has gone as its basis expected."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from tarifa.plans.product import run_on


def months_since(close: date, as_of: date) -> int:
    """To the nearest, as the analysis of change counts them."""
    return round((as_of - close).days / 365.25 * 12)


def moved_on(by_year: Sequence[float], months: int) -> list[float]:
    """Figures by year from a date, as they run from so many months after it."""
    years = np.arange(len(by_year))
    found: list[float] = np.interp(years + months / 12, years, by_year).tolist()
    return found


def rates_from(rates: Sequence[float], months: int) -> list[float]:
    """The same for rates that compound. A year that straddles two compounds a part of each."""
    whole, part = divmod(months, 12)
    later = run_on(tuple(rates), whole + len(rates) + 1)[whole:]
    first, second = later[:-1], later[1:]
    blended = (1 + first) ** (1 - part / 12) * (1 + second) ** (part / 12) - 1
    found: list[float] = np.where((first == second) | (part == 0), first, blended).tolist()
    return found


def grown(rates: Sequence[float], months: int) -> float:
    """What 1 comes to."""
    yearly = run_on(tuple(rates), months // 12 + 1)
    return float(np.prod((1 + yearly) ** np.clip(months / 12 - np.arange(yearly.size), 0, 1)))
