"""The top of company.toml and its company-wide sections."""

from datetime import date, timedelta
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from tarifa.actuarial import SufficiencyChoice

from .plans import Plan
from .values import Listed, Multiplier, Name, Positive, Rate, Section, Share

SETTINGS_FILE = "company.toml"


class Study(Section):
    years: Annotated[int, Field(ge=1, le=100)] = 5
    expected_table: Name = "CNSF_2000_I"


class CostCenter(Section):
    """`life_share` of the spend belongs to individual life, and the functions divide that."""

    life_share: Share = 1.0
    first_year: Share = 0.0
    renewal: Share = 0.0
    claims: Share = 0.0
    driver: Literal["policies", "thousands", "premium"] = "policies"

    @model_validator(mode="after")
    def _functions_add_up(self) -> Self:
        total = self.first_year + self.renewal + self.claims
        if self.life_share and abs(total - 1) > 1e-9:
            raise ValueError(f"first_year, renewal and claims must add up to 1, not {total:g}")
        return self


class Margins(Section):
    mortality: Share = 0.05
    unit_costs: Share = 0.05
    interest: Annotated[Rate, Field(ge=0)] = 0.01


class Assumptions(Section):
    full_credibility: Positive = 1082.0
    mortality_floor: Multiplier | None = None
    inflation: Rate | None = None
    average_sum: Positive | None = None
    margins: Margins = Margins()


class Reserves(Section):
    grace_days: Annotated[int, Field(ge=0, le=3660)] = 30
    max_unvalued: Annotated[int, Field(ge=0, le=10**9)] = 0


class Ibnr(Section):
    average: Literal["volume", "simple"] = "volume"
    floor_factors: bool = False
    from_claims: bool | None = None
    period: Literal["month", "quarter", "year"] = "quarter"


class Adequacy(Section):
    sufficiency_choice: SufficiencyChoice = "mean_minus_sd"


class Company(Section):
    name: Name
    former_names: Listed[Name] = ()
    synthetic: bool = False
    currency: Annotated[str, StringConstraints(min_length=1, to_upper=True)] = "MXN"
    as_of: Annotated[date, Field(strict=False, ge=date(1900, 1, 1), le=date(2200, 12, 31))]
    age_basis: Literal["last", "nearest"] = "last"
    price_index: Annotated[str, StringConstraints(min_length=1, to_lower=True)] = "inpc"
    study: Study = Study()
    cost_centers: dict[str, CostCenter] = Field(default_factory=dict)
    assumptions: Assumptions = Assumptions()
    reserves: Reserves = Reserves()
    ibnr: Ibnr = Ibnr()
    adequacy: Adequacy = Adequacy()
    plans: dict[str, Plan] = Field(default_factory=dict)

    @property
    def label(self) -> str:
        return f"{self.name} (synthetic data)" if self.synthetic else self.name

    @property
    def window_start(self) -> date:
        """The first of the `study.years` years that end with the valuation date."""
        after = self.as_of + timedelta(days=1)
        month = date(after.year - self.study.years, after.month, 1)
        return month + timedelta(days=after.day - 1)
