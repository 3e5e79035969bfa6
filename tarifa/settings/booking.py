"""The `[booking]` section: which basis is booked, and what the risk margin needs."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from tarifa.messages import tr

from .values import Amount, Name, Rate, Section


def _capital(value: object) -> object:
    series = value if isinstance(value, dict) else {"2000-01-01": value}
    try:
        for day in series:
            date.fromisoformat(day)
    except ValueError:
        raise ValueError(tr("'{day}' is no date. Write it as 2026-10-31", day=day)) from None
    if not series or not all(type(n) in (int, float) and 0 < n < 1e18 for n in series.values()):
        raise ValueError(
            tr("give an amount above 0, or one for each date, as in {{ 2026-10-31 = 25_000_000 }}")
        )
    return value


class Booking(Section):
    basis: Literal["net_premium", "best_estimate"] = "net_premium"
    solvency_capital: Annotated[Any, AfterValidator(_capital)] = None
    other_deviation: Amount = 0.0
    cost_of_capital: Annotated[Rate, Field(gt=0)] = 0.1
    floor: Literal["none", "zero", "surrender_value"] = "surrender_value"
    loaded_table: Name | None = None
    instalments: Literal["future_income", "receivable"] = "future_income"

    @property
    def is_best_estimate(self) -> bool:
        return self.basis == "best_estimate"
