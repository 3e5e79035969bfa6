"""The parts of a plan that shape its benefits and premiums."""

from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from tarifa.messages import tr

from .parsing import SettingError
from .values import Age, Amount, Rate, Section, Years

_KEYS = {
    "level": set(),
    "arithmetic": {"rate", "start", "until"},
    "geometric": {"rate", "from_year", "until"},
    "stepped": {"every", "rate", "start", "until"},
    "loan": {"rate"},
}


class Growth(Section):
    growth: Literal["level", "arithmetic", "geometric", "stepped", "loan"]
    rate: float | None = None
    every: Years | None = None
    start: Amount | None = None
    until: Years | None = None
    from_year: Age | None = None

    @property
    def arguments(self) -> dict[str, float]:
        return self.model_dump(exclude={"growth"}, exclude_none=True)

    @model_validator(mode="after")
    def _keys_fit_the_growth(self) -> Self:
        if unused := sorted(self.arguments.keys() - _KEYS[self.growth]):
            raise SettingError(
                unused[:1], tr("{growth} growth does not use this key", growth=self.growth)
            )
        if self.rate is None and self.growth in ("arithmetic", "geometric"):
            raise SettingError(["rate"], tr("a value is required"))
        compounds = self.growth in ("geometric", "loan")
        if self.rate is not None and not (-1 < self.rate <= 1 and (self.rate < 1 or not compounds)):
            raise SettingError(["rate"], tr("a rate is written as a fraction: 7% is 0.07"))
        return self


class Fund(Section):
    growth: Rate | None = None
    index: Annotated[str, StringConstraints(min_length=1, to_lower=True)] | None = None
    floor: bool = False
    volatility: Annotated[Rate, Field(ge=0)] | None = None
    paid_up: Literal["level", "variable"] = "level"


class AdjustedPremium(Section):
    first_year_expense: Annotated[float, Field(ge=0, le=1000)]
