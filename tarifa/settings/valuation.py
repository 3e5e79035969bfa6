"""The sections on reserves, IBNR and adequacy."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, TypeAdapter

from tarifa.actuarial import SufficiencyChoice
from tarifa.messages import tr

from .values import Currency, Rate, Section, Share

IbnrMethod = Literal["chain_ladder", "bornhuetter_ferguson", "cape_cod", "expected_claims"]
_Day = Annotated[date, Field(strict=False, ge=date(1900, 1, 1))]
_Points = Annotated[float, Field(ge=0, le=0.2)]


# Left to pydantic, a bad value is reported once for each side of a union.
def _loss_ratio(value: object) -> object:
    if value != "own" and not (type(value) in (int, float) and 0 <= value <= 5):  # type: ignore[operator]
        raise ValueError(tr('give a fraction of the premium, such as 0.6, or "own"'))
    return value


def _rate_or_curve(value: object) -> object:
    if isinstance(value, str):
        return value
    return TypeAdapter(Rate, config={"strict": True}).validate_python(value)


Discount = Annotated[Any, AfterValidator(_rate_or_curve)]


class Reserves(Section):
    grace_days: Annotated[int, Field(ge=0, le=3660)] = 30
    max_unvalued: Annotated[int, Field(ge=0, le=10**9)] = 0
    opening_date: _Day | None = None


class Development(Section):
    """How one triangle is projected."""

    method: IbnrMethod = "chain_ladder"
    average: Literal["volume", "simple"] = "volume"
    floor_factors: bool = False
    tail: Annotated[float, Field(ge=0.5, le=10)] = 1.0
    loss_ratio: Annotated[Any, AfterValidator(_loss_ratio)] = None
    booked: bool = True
    relative_error: Annotated[float, Field(gt=0, le=5)] | None = None


class Ibnr(Development):
    from_claims: bool | None = None
    reported_from: _Day | None = None
    period: Literal["month", "quarter", "year"] = "quarter"
    triangles: dict[str, Development] = Field(default_factory=dict)

    def of(self, triangle: str) -> Development:
        own = self.triangles.get(triangle, Development())
        return self.model_copy(update=own.model_dump(exclude_unset=True))


class Shocks(Section):
    mortality_up: Annotated[float, Field(ge=0, le=5)] = 0.15
    mortality_down: Share = 0.2
    lapse_up: Annotated[float, Field(ge=0, le=5)] = 0.5
    lapse_down: Share = 0.5
    mass_lapse: Share = 0.4
    expenses_up: Annotated[float, Field(ge=0, le=5)] = 0.1
    inflation_up: _Points = 0.01
    interest_up: _Points = 0.01
    interest_down: _Points = 0.01


class Adequacy(Section):
    sufficiency_choice: SufficiencyChoice = "mean_minus_sd"
    sufficiency_applies_to: Literal["one_year", "all", "none"] = "one_year"
    discount: Discount = None
    discount_by_currency: dict[Currency, Discount] = Field(default_factory=dict)
    ultimate_forward_rate: dict[Currency, Rate] = Field(default_factory=dict)
    cost_of_capital: Annotated[Rate, Field(ge=0)] = 0.06
    shocks: Shocks = Shocks()

    def discounts(self, home: str) -> dict[str, Any]:
        """Each currency's rate, or its curve's name. `home` is the reporting currency."""
        return self.discount_by_currency | ({} if self.discount is None else {home: self.discount})

    def discount_key(self, currency: str, home: str) -> tuple[str, ...]:
        """Where company.toml gives that, or should."""
        is_listed = self.discount is None and currency in self.discount_by_currency
        if currency == home and not is_listed:
            return ("adequacy", "discount")
        return ("adequacy", "discount_by_currency", currency)
