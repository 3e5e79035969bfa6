"""The rates at which each plan and currency is discounted."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.errors import suggestion
from tarifa.plans.basis import Assumption
from tarifa.plans.product import Floats
from tarifa.settings import Company, Plan, SettingError
from tarifa.settings.valuation import Discount

_YEARS = 132


def stated_rates(company: Company, curves: pd.DataFrame) -> dict[str, Floats]:
    """Forward rates, for each currency that company.toml gives a rate or one of the `curves`."""
    settings, found = company.adequacy, {}
    given: dict[tuple[str, ...], Discount] = {
        ("discount_by_currency", name): v for name, v in settings.discount_by_currency.items()
    }
    for key, value in (given | {("discount",): settings.discount}).items():
        if value is not None:
            currency = key[1] if key[1:] else company.currency
            found[currency] = (
                _curve(curves, key, value) if isinstance(value, str) else np.array([value])
            )
    return found


def forward_rates(
    company: Company, stated: Mapping[str, Floats], plan: Plan, currency: str
) -> tuple[Floats | None, str | None]:
    """The rates, or None where the plan's own best-estimate interest applies; and any warning."""
    if plan.kind == "variable_life":
        return np.array([plan.interest]), None  # its holders keep any other return
    if currency in stated or currency == (plan.currency or company.currency):
        return stated.get(currency), None
    warning = (
        f"Policies in {currency} on plans in another currency are discounted at their "
        "technical rates. Set adequacy.discount_by_currency."
    )
    return np.array([plan.interest]), warning


def runs_from_now(plan: Plan, interest: Assumption) -> bool:
    """Graded rates are by year from the valuation date. A plan's own list is by policy year."""
    return interest.origin != "prior" and plan.best_estimate.interest is None


def _curve(curves: pd.DataFrame, key: tuple[str, ...], name: str) -> Floats:
    rows = curves[curves["curve"] == name].sort_values("term")
    if rows.empty:
        hint = suggestion(name, set(curves["curve"])) if len(curves) else "add it to curves/"
        raise SettingError(("adequacy", *key), f"there is no curve '{name}'; {hint}")
    return actuarial.forward_rates(rows["term"], rows["rate"], _YEARS)
