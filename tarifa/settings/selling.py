"""Commissions and instalments, and the projections of a plan's sales."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from tarifa.messages import tr

from .parsing import SettingError
from .values import (
    Age,
    Amount,
    ByYear,
    Multiplier,
    Name,
    Positive,
    PremiumShare,
    Rate,
    Section,
    Share,
    Years,
)

SURCHARGE_KEYS = {
    2: "half_yearly",
    3: "four_monthly",
    4: "quarterly",
    6: "two_monthly",
    12: "monthly",
    24: "fortnightly",
    26: "fortnightly",
    52: "weekly",
}


DEFAULT_SURCHARGES = {2: 0.04, 4: 0.06, 12: 0.10}


class CommissionScale(Section):
    """Shares of the premium by policy year, for `from_term` or more years of premiums."""

    from_term: Years = 1
    agent: ByYear[PremiumShare] = (0.0,)
    promoter: ByYear[PremiumShare] = (0.0,)
    bonus: ByYear[PremiumShare] = (0.0,)


class Instalments(Section):
    """Surcharges on the yearly premium. One left out is None."""

    half_yearly: Share | None = None
    four_monthly: Share | None = None
    quarterly: Share | None = None
    two_monthly: Share | None = None
    monthly: Share | None = None
    fortnightly: Share | None = None
    weekly: Share | None = None

    def by_frequency(self) -> dict[int, float]:
        """The stated ones, by the payments in a year."""
        stated = ((count, getattr(self, name)) for count, name in SURCHARGE_KEYS.items())
        return {count: share for count, share in stated if share is not None}


CheckName = Literal[
    "surrender_within_premiums",
    "surrender_within_asset_share",
    "covers_net_premium",
    "profit_without_lapses",
    "profit_at_technical_rate",
    "profit_on_small_policies",
]


class Checks(Section):
    """What a plan does about the checks of its new tariff."""

    accept: dict[str, str] = Field(default_factory=dict)
    """The reason, by the check's name."""
    raise_premium: bool = False
    small_sum: Positive | None = None

    @field_validator("accept", mode="before")
    @classmethod
    def _reasons_for_known_checks(cls, accept: object) -> object:
        if not isinstance(accept, dict):
            raise ValueError(tr('give each check a reason: {{ covers_net_premium = "why" }}'))
        for name, reason in accept.items():
            if name not in (known := get_args(CheckName)):
                raise ValueError(
                    tr(
                        "there is no check '{name}'; the checks are {names}",
                        name=name,
                        names=", ".join(known),
                    )
                )
            if not (isinstance(reason, str) and reason.strip()):
                raise ValueError(tr("give the reason for accepting {name}, as a text", name=name))
        return accept


class CohortLedger(Section):
    ages: ByYear[Age] | None = None
    radix: Positive = 10_000.0
    sum_assured: Positive | None = None
    reinsured_share: Share = 0.0
    reinsurance_table: Name | None = None
    reinsurance_multiplier: Multiplier = 1.0
    reinsurance_rates: ByYear[Annotated[float, Field(ge=0, le=1000)]] | None = None
    layout: Literal["full", "classic"] = "full"

    @model_validator(mode="after")
    def _reinsurance_has_one_price(self) -> Self:
        prices = (self.reinsurance_table is not None) + (self.reinsurance_rates is not None)
        if prices > 1 or (self.reinsured_share and not prices):
            cause = tr("give either reinsurance_table or reinsurance_rates")
            raise SettingError(["reinsured_share"], cause)
        return self


class ModelOffice(Section):
    ages: ByYear[Age]
    cohorts: ByYear[Amount]
    years: Annotated[int, Field(ge=1, le=100)] = 13
    average_sum: Positive | None = None
    premium: Positive | None = None
    interest: Rate | None = None
    expense_multiplier: ByYear[Amount] = (1.0,)
    layout: Literal["full", "classic"] = "full"
