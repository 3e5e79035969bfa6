"""The `[plans.X]` sections."""

from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    Strict,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from tarifa.actuarial import ReserveMethod

from .parsing import SettingError
from .values import (
    Age,
    Amount,
    ByYear,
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

_DEFAULT_AGES = (15, 70)


class Target(Section):
    """The value at issue that profits must reach. The parts add up."""

    per_thousand: float = 0.0
    premium_share: Rate = 0.0


class Assumed(Section):
    """`pricing` or `current`. A key left out is None."""

    method: Literal["anderson"] = "anderson"
    horizon: Years | None = None
    target: Target | None = None
    discount_rate: Rate | None = None
    table: Name | None = None
    mortality_multiplier: Multiplier | None = None
    selection: Listed[Multiplier] | None = None
    interest: ByYear[Rate] | None = None
    lapse: ByYear[Share] | None = None
    paid_up_lapse: Share | None = None
    premium_expense: ByYear[PremiumShare] | None = None
    thousand_expense: ByYear[Amount] | None = None
    policy_expense: ByYear[Amount] | None = None
    claim_expense: Amount | None = None
    inflation: Rate | None = None
    average_sum: Positive | None = None


class Plan(Section):
    kind: Literal["term", "whole_life", "endowment", "pure_endowment"]
    coverage: Name = "death"
    term: Years | None = None
    to_age: Years | None = None
    premium_term: Years | None = None
    ages: Annotated[tuple[Age, Age], Strict(False)] | None = None
    table: Name
    mortality_multiplier: Multiplier = 1.0
    interest: Rate
    reserve_method: ReserveMethod = "net_level"
    valuation: Literal["exact", "mean"] = "exact"
    surrender: Literal["graded"] | ByYear[Share] = (0.0,)
    commission: ByYear[PremiumShare] | None = None
    administration_loading: Share = 0.0
    expense_reserve: Literal["prospective", "unearned"] = "prospective"
    current: Assumed = Field(default_factory=Assumed)
    pricing: Assumed | None = None

    @property
    def issue_ages(self) -> range:
        first, last = self.ages or _DEFAULT_AGES
        if self.ages is None and self.to_age is not None:
            last = min(last, self.to_age - (self.premium_term or 1))
        return range(first, last + 1)

    @field_validator("coverage")
    @classmethod
    def _lower_case(cls, coverage: str) -> str:
        return coverage.lower()

    @field_validator("surrender", mode="wrap")
    @classmethod
    def _one_message(cls, value: object, _: ValidatorFunctionWrapHandler) -> object:
        """Left to pydantic, a bad scale is reported once for each side of the union."""
        if not isinstance(value, str):
            return TypeAdapter(ByYear[Share], config={"strict": True}).validate_python(value)
        if value != "graded":
            raise ValueError('give "graded", or shares of the reserve by policy year')
        return value

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        ends = [key for key in ("term", "to_age") if getattr(self, key) is not None]
        if self.kind == "whole_life" and ends:
            raise SettingError(
                ends[:1], "whole life has no term; to limit premiums use premium_term"
            )
        if self.kind != "whole_life" and len(ends) != 1:
            raise SettingError(ends[-1:], "give either term or to_age")
        if not self.issue_ages:
            raise SettingError(["ages"], "give the youngest and then the oldest issue age")
        oldest = self.issue_ages[-1]
        shortest = self.term if self.to_age is None else self.to_age - oldest
        if shortest is not None and shortest < 1:
            raise SettingError(["ages"], f"age {oldest} is not below to_age")
        if shortest is not None and (self.premium_term or 0) > shortest:
            raise SettingError(["premium_term"], f"premiums outlast the {shortest} years of cover")
        return self
