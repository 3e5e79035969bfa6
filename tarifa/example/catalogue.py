"""What the synthetic company sells: each plan in each of its classes, at its current tariff."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tarifa.plans.basis import prior_basis
from tarifa.plans.guaranteed_values import guaranteed_values
from tarifa.plans.product import Floats, Product, longest_commission
from tarifa.plans.risk_classes import Tables, priced_by, risk_classes
from tarifa.pricing.pricer import Pricer
from tarifa.settings import Company

from .planted import Planted

Ints = NDArray[np.int64]

_AGES = 131
_ANNUITY_SIZE = 0.1
"""A yearly payment, beside a sum assured."""


@dataclass(frozen=True, eq=False)
class Offer:
    product: Product
    tariff: Floats
    """Per thousand, by issue age."""
    exchange_rate: float
    median_sum: float
    """In the plan's currency."""

    @cached_property
    def values(self) -> dict[str, Floats]:
        return guaranteed_values(self.product) | {"commission": self.product.commission}


def catalogue(
    company: Company, planted: Planted, tables: Tables, exchange_rates: Mapping[str, float]
) -> list[Offer]:
    offers = []
    for code, plan in company.plans.items():
        if code not in planted.plans:
            continue
        rate = exchange_rates[plan.currency] if plan.currency else 1.0
        size = planted.median_sum / rate * (_ANNUITY_SIZE if plan.is_annuity else 1)
        commission = longest_commission(company, code, tables)
        prior = prior_basis(company, plan, commission, average_sum=size)
        for risk in risk_classes(*priced_by(plan)):
            product = Product.of(company, code, tables, risk)
            tariff = np.round(1000 * Pricer.current(product, prior, tables).premium, 4)
            offers.append(Offer(product, tariff, rate, size))
    return offers


def by_age(offers: Sequence[Offer], values: Callable[[Offer], Floats | Ints]) -> Floats:
    """An array by offer and issue age, to index with the policies' own."""
    table = np.zeros((len(offers), _AGES))
    for position, offer in enumerate(offers):
        table[position, offer.product.contract.ages] = values(offer)
    return table


def by_year(offers: Sequence[Offer], name: str, years: int) -> Floats:
    """A guaranteed value by offer, issue age and anniversary. It is 0 at issue."""
    table = np.zeros((len(offers), _AGES, years + 1))
    for position, offer in enumerate(offers):
        values = offer.values[name][:, :years]
        table[position, offer.product.contract.ages, 1 : values.shape[1] + 1] = values
    return table
