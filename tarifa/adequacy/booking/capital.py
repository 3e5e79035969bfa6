"""The solvency capital that the risk margin is the cost of."""

import math
from datetime import date

from tarifa.messages import tr
from tarifa.settings import Company, SettingError

_KEY = ("booking", "solvency_capital")
_OLDEST_DAYS = 62
"""A figure older than this is not that of the month before."""


def stated_capital(company: Company) -> tuple[float | None, str | None]:
    """From a series, the last figure before the valuation date's month. With any warning."""
    given = company.booking.solvency_capital
    if not isinstance(given, dict):
        return given, None
    month = company.as_of.replace(day=1)
    series = {date.fromisoformat(day): float(amount) for day, amount in given.items()}
    if not (earlier := [day for day in series if day < month]):
        raise SettingError(
            _KEY, tr("it has no figure before {month}. Add that of the month before", month=month)
        )
    day = max(earlier)
    if (company.as_of - day).days <= _OLDEST_DAYS:
        return series[day], None
    return series[day], (
        tr(
            "The risk margin rests on the solvency capital of {day}. Add that of the month before "
            "this close to booking.solvency_capital.",
            day=day,
        )
    )


def estimated_capital(company: Company, of_plans: float, other_deviations: list[float]) -> float:
    """The shocks' capital, beside the deviations of short-term cover and IBNR as risks apart."""
    if company.booking.other_deviation:
        raise SettingError(
            ("booking", "other_deviation"),
            tr("it shares out the whole company's capital, so it needs booking.solvency_capital"),
        )
    capital = math.hypot(of_plans, *other_deviations)
    if not capital:
        raise SettingError(
            _KEY, tr("give it, since adequacy.shocks find no capital to estimate it by")
        )
    return capital
