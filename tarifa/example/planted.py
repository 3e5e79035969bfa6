"""planted.toml: the rates from which the synthetic book is drawn."""

from typing import Annotated

from pydantic import Field

from tarifa.settings.values import (
    Age,
    Amount,
    ByYear,
    Listed,
    Multiplier,
    Name,
    Positive,
    Rate,
    Section,
    Share,
)


class Costs(Section):
    underwriting: Amount
    sales: Share
    servicing: Amount
    head_office: Amount
    claims: Amount


class Asset(Section):
    share: Positive
    hardy_yield: Rate


class Planted(Section):
    seed: Annotated[int, Field(ge=0)]
    policies: Annotated[int, Field(ge=1)]
    first_year: Annotated[int, Field(ge=2000, le=2024)]
    growth: Rate
    even_draws: bool = False
    table: Name
    mortality: Multiplier
    selection: Listed[Multiplier]
    mean_report_days: Amount
    lapse: ByYear[Share]
    not_taken: Share
    reinstated: Share
    sum_changed: Share
    paid_up: Share
    extended_term: Share
    median_sum: Positive
    mean_age: Age
    fund_return: Rate
    fund_volatility: Share
    plans: Annotated[dict[str, Positive], Field(min_length=1)]
    costs: Costs
    assets: Annotated[dict[str, Asset], Field(min_length=1)]
