"""The rates at which a gross premium valuation discounts each plan and currency."""

import numpy as np

from tarifa import actuarial
from tarifa.errors import suggestion
from tarifa.products.product import Floats
from tarifa.schema.adequacy import RESERVE_ADEQUACY
from tarifa.schema.inputs import CURVES
from tarifa.settings import SettingError
from tarifa.settings.valuation import Discount
from tarifa.warehouse.build import Build

_YEARS = 132


def discount_settings(build: Build) -> dict[str, Floats]:
    """Forward rates, for each currency that company.toml gives a rate or a curve."""
    settings, found = build.company.adequacy, {}
    given: dict[tuple[str, ...], Discount] = {
        ("discount_by_currency", name): v for name, v in settings.discount_by_currency.items()
    }
    for key, value in (given | {("discount",): settings.discount}).items():
        if value is not None:
            currency = key[1] if key[1:] else build.company.currency
            found[currency] = (
                _curve(build, key, value) if isinstance(value, str) else np.array([value])
            )
    return found


def forward_rates(
    build: Build, given: dict[str, Floats], code: str, currency: str
) -> Floats | None:
    """None where the plan's own best-estimate interest applies."""
    company, plan = build.company, build.company.plans[code]
    if plan.kind == "variable_life":
        return np.array([plan.interest])  # its holders keep any other return
    if currency in given:
        return given[currency]
    if currency != (plan.currency or company.currency):
        build.warn(
            RESERVE_ADEQUACY,
            f"Policies in {currency} on plans in another currency are discounted at their "
            "technical rates. Set adequacy.discount_by_currency.",
        )
        return np.array([plan.interest])
    return None


def _curve(build: Build, key: tuple[str, ...], name: str) -> Floats:
    rows = build.frame(f"from {CURVES} where curve = ? order by term", name)
    if rows.empty:
        known = set(build.frame(f"select curve from {CURVES}")["curve"])
        hint = suggestion(name, known) if known else "add it to curves/"
        raise SettingError(("adequacy", *key), f"there is no curve '{name}'; {hint}")
    return actuarial.forward_rates(rows["term"], rows["rate"], _YEARS)
