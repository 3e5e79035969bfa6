"""The expenses, investments, fund prices and curves that the drawn book would have had."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa

from tarifa.settings import Company

from .exits_and_changes import NEVER, Fates
from .planted import Planted
from .policies import Days, Policies

_COST_NOISE = 0.02
_YIELD_NOISE = 0.003
_CURVE_SPREADS = {1: -0.004, 3: -0.002, 5: 0.0, 10: 0.002, 20: 0.003, 30: 0.003}
_CURVE_RISE = 0.002
"""Each year."""


def expenses(
    rng: np.random.Generator,
    planted: Planted,
    company: Company,
    policies: Policies,
    fates: Fates,
    restatements: Mapping[int, float],
) -> pa.Table:
    rows = []
    for year, restatement in restatements.items():
        for center, volume in _volumes(policies, fates, year).items():
            cost = getattr(planted.costs, center) * volume * rng.lognormal(0, _COST_NOISE)
            # A share of premium is already in the year's money.
            cost /= 1 if company.cost_centers[center].driver == "premium" else restatement
            amount = round(cost / company.cost_centers[center].life_share, 2)
            rows.append({"year": year, "cost_center": center, "amount": amount})
    return pa.Table.from_pylist(rows)


def investments(
    rng: np.random.Generator, planted: Planted, policies: Policies, last_year: int
) -> pa.Table:
    """Assets are a rough multiple of the premiums sold so far. Only their yield is planted."""
    premiums = policies.sum_assured * policies.rate * policies.exchange_rate

    def assets(year: int) -> float:
        return 5e7 + 1.5 * float(premiums[policies.issue_date < _new_year(year)].sum())

    rows: list[dict[str, Any]] = []
    for year in range(planted.first_year, last_year + 1):
        for name, asset in planted.assets.items():
            opening, closing = (round(asset.share * assets(y), 2) for y in (year, year + 1))
            earned = asset.hardy_yield + rng.normal(0, _YIELD_NOISE)
            rows.append(
                {
                    "year": year,
                    "asset_class": name,
                    "opening_assets": opening,
                    "closing_assets": closing,
                    "net_income": round(earned * (opening + closing) / (2 + earned), 2),
                }
            )
    return pa.Table.from_pylist(rows)


def fund_prices(rng: np.random.Generator, planted: Planted, as_of: np.datetime64) -> pa.Table:
    """Month-end unit prices: a random walk in their logarithm."""
    months = np.arange(
        f"{planted.first_year}-01", as_of.astype("datetime64[M]") + 1, dtype="datetime64[M]"
    )
    steps = rng.normal(
        np.log1p(planted.fund_return) / 12, planted.fund_volatility / 12**0.5, months.size
    )
    days = (months + 1).astype("datetime64[D]") - 1
    return pa.table({"date": days, "value": np.round(100 * np.exp(steps.cumsum()), 4)})


def yield_curves(planted: Planted, days: Sequence[date]) -> pa.Table:
    """Spot rates around the assets' middle yield. They rise with the term, and over time."""
    level = float(np.median([asset.hardy_yield for asset in planted.assets.values()]))
    return pa.Table.from_pylist(
        [
            {
                "date": day,
                "term": f"{term}Y",
                "rate": f"{level + spread - _CURVE_RISE * (max(days) - day).days / 365:.2%}",
            }
            for day in days
            for term, spread in _CURVE_SPREADS.items()
        ]
    )


def _volumes(policies: Policies, fates: Fates, year: int) -> dict[str, float]:
    start, end = _new_year(year), _new_year(year + 1)
    taken = fates.not_taken == NEVER

    def share_of_year(first: Days, stop: Days) -> Any:
        days = np.minimum(stop, end) - np.maximum(first, start)
        return taken * np.maximum(0, days / (end - start))

    issued = taken & (policies.issue_date >= start) & (policies.issue_date < end)
    in_force = share_of_year(policies.issue_date, fates.end)
    in_force -= share_of_year(fates.suspended, fates.reinstated)
    sums = (
        in_force * policies.sum_assured
        + share_of_year(fates.sum_change, fates.end) * (fates.last_sum - policies.sum_assured)
        + share_of_year(fates.paid_up, fates.end) * (fates.paid_up_sum - fates.last_sum)
    )
    return {
        "underwriting": float(issued.sum()),
        "sales": float(issued @ (policies.sum_assured * policies.rate * policies.exchange_rate)),
        "servicing": float(in_force.sum()),
        "head_office": float(sums @ policies.exchange_rate) / 1000,
        "claims": float(((fates.death_reported >= start) & (fates.death_reported < end)).sum()),
    }


def _new_year(year: int) -> np.datetime64:
    return np.datetime64(f"{year}-01-01")
