"""The sections on the studies, and on the assumptions drawn from them."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, Strict, field_validator, model_validator

from tarifa.messages import tr

from .values import ByYear, Improvement, Listed, Multiplier, Name, Positive, Rate, Section, Share

OWN_TABLES = ("OWN_WHITTAKER", "OWN_MAKEHAM")
"""The names under which the graduated tables can be used."""

_Driver = Literal["policies", "thousands", "premium"]
MAX_DIMENSIONS = 5
# The columns of the policies and the detailed studies that a dimension may not be named after.
# A column added since is not listed, as a company may already have a dimension of that name.
_TAKEN = {
    *("total", "age_band", "year", "policy_id", "issue_date", "plan", "issue_age", "birth_date"),
    *("sex", "smoker", "sum_assured", "annual_premium", "paid_to", "base_policy_id", "status"),
    *("exit_date", "file", "line", "policy_year", "calendar_year", "complete_year", "exposure"),
    *("deaths", "completed_deaths", "expected_deaths", "exposure_amount", "death_amount"),
    *("completed_amount", "expected_amount", "exposure_amount_squared", "lapses", "net_lapses"),
    *("lapse_amount", "net_lapse_amount"),
    *(f"dimension_{number}" for number in range(1, MAX_DIMENSIONS + 1)),
}


def _in_order(period: tuple[date, date]) -> tuple[date, date]:
    if period[0] > period[1]:
        raise ValueError(tr("give the first day and then the last"))
    return period


_Day = Annotated[date, Field(strict=False, ge=date(1900, 1, 1))]
_Period = Annotated[tuple[_Day, _Day], Strict(False), AfterValidator(_in_order)]


class Study(Section):
    years: Annotated[int, Field(ge=1, le=100)] = 5
    expected_table: Name = "CNSF_2000_I"
    other_tables: Listed[Name] = ()
    dimensions: Annotated[Listed[Name], Field(max_length=MAX_DIMENSIONS)] = ()
    age_band: Annotated[int, Field(ge=1, le=50)] = 5
    confidence: Annotated[float, Field(ge=0.5, lt=1)] = 0.95
    gross_up: bool = True
    gross_up_triangle: Name | None = None
    select_years: Annotated[int, Field(ge=0, le=25)] = 5
    fewest_deaths: Annotated[int, Field(ge=10)] = 100
    smoothing: Annotated[float, Field(ge=1e-3, le=1e9)] | None = None
    expense_years: Annotated[int, Field(ge=1, le=100)] = 3
    captive_assets: Listed[Name] = ()
    back_test: bool = True
    exclude: Listed[_Period] = ()
    observed_from: _Day | None = None
    groups: dict[Name, Listed[Name]] = Field(default_factory=dict)
    unknown_exits: Literal["unknown", "lapse"] = "unknown"

    @field_validator("dimensions")
    @classmethod
    def _new_columns(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        headers = tuple("_".join(name.lower().split()) for name in names)
        for header in headers:
            if not header or header in _TAKEN or headers.count(header) > 1:
                raise ValueError(
                    tr("'{name}' is already a column of the policies or the studies", name=header)
                )
        return headers

    @field_validator("other_tables")
    @classmethod
    def _not_the_plans_own(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if "pricing" in names:
            raise ValueError(
                tr("'pricing' stands for the plans' own assumptions; rename that table")
            )
        return names


class CostCenter(Section):
    """`life_share` of the spend belongs to individual life, and the functions divide that."""

    life_share: Share = 1.0
    first_year: Share = 0.0
    renewal: Share = 0.0
    claims: Share = 0.0
    driver: _Driver = "policies"
    renewal_driver: _Driver | None = None

    @model_validator(mode="after")
    def _functions_add_up(self) -> Self:
        total = self.first_year + self.renewal + self.claims
        if self.life_share and abs(total - 1) > 1e-9:
            raise ValueError(
                tr("first_year, renewal and claims must add up to 1, not {total:g}", total=total)
            )
        return self


class Margins(Section):
    mortality: Annotated[Rate, Field(ge=0)] = 0.05
    lapse: Rate = 0.0
    unit_costs: Share = 0.05
    interest: Annotated[Rate, Field(ge=0)] = 0.01


class LargeMove(Section):
    share: Share = 0.1
    points: Share = 0.005


class Assumptions(Section):
    credibility: Literal["variance", "limited_fluctuation", "buhlmann_straub"] = "variance"
    full_credibility: Positive = 1082.0
    mortality_floor: Multiplier | None = None
    inflation: Rate | None = None
    long_term_interest: Rate | None = None
    long_term_inflation: Rate | None = None
    grading_years: Annotated[int, Field(ge=0, le=100)] = 10
    improvement: ByYear[Improvement] | None = None
    average_sum: Positive | None = None
    reason: Name | None = None
    margins: Margins = Margins()
    large_move: LargeMove = LargeMove()
