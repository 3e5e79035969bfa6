"""A plan's `current`, `best_estimate` and `pricing` sections."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import BeforeValidator, field_validator, model_validator

from tarifa.actuarial import ClaimInterest, PricingMethod
from tarifa.messages import tr

from .classes import Classes
from .parsing import SettingError
from .values import (
    Amount,
    ByYear,
    Improvement,
    Listed,
    Multiplier,
    Name,
    Positive,
    PremiumShare,
    Rate,
    Section,
    Share,
    Years,
)


class Charge(Section):
    on_funds: Share = 0.01
    on_risk: Share = 0.001


def _switched(value: object) -> object:
    return ({} if value else None) if isinstance(value, bool) else value


class Target(Section):
    """The value at issue that profits must reach. The parts add up."""

    per_thousand: float = 0.0
    premium_share: Rate = 0.0
    yearly_charge: Annotated[Charge | None, BeforeValidator(_switched)] = None
    reserve_share: Rate | None = None
    internal_rate: Rate | None = None

    @model_validator(mode="after")
    def _a_return_stands_alone(self) -> Self:
        others = self.per_thousand or self.premium_share or self.yearly_charge or self.reserve_share
        if self.internal_rate is not None and others:
            raise SettingError(["internal_rate"], tr("a rate of return cannot join another target"))
        return self


class Loadings(Section):
    """What the loading method adds, in place of the basis's expenses and the target."""

    acquisition: ByYear[PremiumShare] = (0.0,)
    administration: Share | None = None
    profit: Share = 0.0
    thousand_expense: ByYear[Amount] = (0.0,)


class Band(Section):
    above: Positive
    thousand_expense: ByYear[Amount] | None = None


class Stated(Section):
    """Assumptions. A key left out is None."""

    table: Name | None = None
    classes: Classes | None = None
    mortality_multiplier: Multiplier | None = None
    selection: Listed[Multiplier] | None = None
    improvement: ByYear[Improvement] | None = None
    interest: ByYear[Rate] | None = None
    lapse: ByYear[Share] | None = None
    paid_up_lapse: Share | None = None
    premium_expense: ByYear[PremiumShare] | None = None
    thousand_expense: ByYear[Amount] | None = None
    policy_expense: ByYear[Amount] | None = None
    claim_expense: Amount | None = None
    surrender_expense: Amount | None = None
    dividend: ByYear[Amount] | None = None
    inflation: Rate | None = None
    average_sum: Positive | None = None
    reason: Name | dict[str, Name] | None = None

    def reason_for(self, key: str) -> str | None:
        return self.reason.get(key) if isinstance(self.reason, dict) else self.reason

    @field_validator("reason", mode="before")
    @classmethod
    def _text(cls, reason: object) -> object:
        """Left to pydantic, a bad value is reported once for each side of the union."""
        texts = reason.values() if isinstance(reason, dict) else [reason]
        if not all(isinstance(text, str) and text for text in texts):
            raise ValueError(tr("give a text, or a table with a text for each key"))
        return reason

    @model_validator(mode="after")
    def _reasons_have_overrides(self) -> Self:
        for key in self.reason if isinstance(self.reason, dict) else ():
            if getattr(self, key, None) is None:
                raise SettingError(["reason", key], tr("this section does not set that key"))
        return self


class Assumed(Stated):
    """The same, with how premiums are calculated on them."""

    method: PricingMethod | None = None
    horizon: Years | None = None
    target: Target | None = None
    discount_rate: Rate | None = None
    loadings: Loadings | None = None
    bands: Listed[Band] | None = None
    claim_interest: ClaimInterest | None = None
    premium_refund: bool | None = None
    dividend_on_death: bool | None = None

    def over(self, other: "Assumed") -> "Assumed":
        """This section, with the other's value for each key that it leaves out."""
        return other.model_copy(update={key: value for key, value in self if value is not None})

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if any(low.above >= high.above for low, high in pairwise(self.bands or ())):
            raise SettingError(["bands"], tr("each band must start above the one before"))
        if self.discount_rate is not None and self.method not in (None, "anderson"):
            raise SettingError(
                ["discount_rate"], tr("{method} discounts at the rate earned", method=self.method)
            )
        if self.horizon is not None and self.method not in (None, "anderson", "hoskins"):
            raise SettingError(
                ["horizon"], tr("{method} counts the whole cover", method=self.method)
            )
        return self
