"""What a new rate must pass before it is filed."""

from collections.abc import Iterable
from math import isnan
from typing import NamedTuple

import numpy as np

from tarifa import actuarial
from tarifa.messages import Later, tr, translated
from tarifa.plans.product import Floats
from tarifa.settings.selling import CheckName

Conditions = dict[CheckName, actuarial.PremiumCondition]

_DETAILS: dict[CheckName, Later] = {
    "surrender_within_premiums": Later(
        "{unit}, in year {year} the surrender value is {needed:,.2f}, and the premiums with their "
        "interest are {held:,.2f}."
    ),
    "surrender_within_asset_share": Later(
        "{unit}, in year {year} the surrender value is {needed:,.2f}, and the asset share is "
        "{held:,.2f}."
    ),
    "covers_net_premium": Later(
        "{unit}, the rate is {held:,.2f}, and the net premium is {needed:,.2f}."
    ),
    "profit_without_lapses": Later("{unit}, with no lapses the profit is {held:,.2f}."),
    "profit_at_technical_rate": Later(
        "{unit}, with interest at the technical rate the profit is {held:,.2f}."
    ),
    "profit_on_small_policies": Later("{unit}, on {small} the profit is {held:,.2f}."),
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
    name: CheckName, condition: actuarial.PremiumCondition, premium: Floats, small: str, unit: str
) -> Finding:
    """`small` describes the small policy. `unit` is "Per thousand", with any slice of the sum."""
    years, held, needed = condition.worst(premium)
    passed, least = condition.holds(premium).tolist(), 1000 * condition.least(premium)
    # Looked up once, as a close words a detail for every plan, class, age and check.
    template = translated(_DETAILS[name].key)
    untested = str(tr("There is no surrender value to test."))
    details = []
    amounts = ((1000 * amount).round(2) + 0.0 for amount in (held, needed))
    for ok, year, has, needs, rate in zip(
        passed, *(values.tolist() for values in (years, *amounts, least)), strict=True
    ):
        if isnan(has):
            details.append(untested)
            continue
        found = template.format(unit=unit, year=year, held=has, needed=needs, small=small)
        details.append(found if ok else f"{found} {_cure(rate)}")
    return Finding(passed, details, 1000 * (held - needed), least)


def _cure(rate: float) -> str:
    if isnan(rate):
        return tr("No premium can pass.")
    return tr("A rate of {rate:,.4f} would pass.", rate=rate)
