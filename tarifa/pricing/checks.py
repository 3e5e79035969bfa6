"""What a new rate must pass before it is filed."""

from collections.abc import Iterable
from math import isnan
from typing import NamedTuple

import numpy as np

from tarifa import actuarial
from tarifa.plans.product import Floats
from tarifa.settings.selling import CheckName

Conditions = dict[CheckName, actuarial.PremiumCondition]

_DETAILS: dict[CheckName, str] = {
    "surrender_within_premiums": (
        "in year {year} the surrender value is {needed:,.2f}, and the premiums with their "
        "interest are {held:,.2f}"
    ),
    "surrender_within_asset_share": (
        "in year {year} the surrender value is {needed:,.2f}, and the asset share is {held:,.2f}"
    ),
    "covers_net_premium": "the rate is {held:,.2f}, and the net premium is {needed:,.2f}",
    "profit_without_lapses": "with no lapses the profit is {held:,.2f}",
    "profit_at_technical_rate": "with interest at the technical rate the profit is {held:,.2f}",
    "profit_on_small_policies": "on {small} the profit is {held:,.2f}",
}


class Finding(NamedTuple):
    """One check of one rate, at each issue age. Amounts are per thousand."""

    passed: list[bool]
    detail: list[str]
    margin: Floats
    passing_premium: Floats


def raised(premium: Floats, conditions: Iterable[actuarial.PremiumCondition]) -> Floats:
    """The least premium that meets each of the conditions that some premium can meet."""
    for condition in conditions:
        premium = np.fmax(premium, condition.least(premium))
    return premium


def finding(
    name: CheckName, condition: actuarial.PremiumCondition, premium: Floats, small: str, band: str
) -> Finding:
    """`small` describes the small policy, and `band` the slice of the sum that pays this rate."""
    years, held, needed = condition.worst(premium)
    passed, least = condition.holds(premium).tolist(), 1000 * condition.least(premium)
    details = []
    amounts = ((1000 * amount).round(2) + 0.0 for amount in (held, needed))
    for ok, year, has, needs, rate in zip(
        passed, *(values.tolist() for values in (years, *amounts, least)), strict=True
    ):
        if isnan(has):
            details.append("There is no surrender value to test.")
            continue
        found = _DETAILS[name].format(year=year, held=has, needed=needs, small=small)
        cure = " No premium can pass." if isnan(rate) else f" A rate of {rate:,.4f} would pass."
        details.append(f"Per thousand{band}, {found}.{'' if ok else cure}")
    return Finding(passed, details, 1000 * (held - needed), least)
