"""Draw the policies as they were issued. Loops run over plans, never policies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tarifa.plans.product import Floats
from tarifa.settings import Plan

from .catalogue import Ints, Offer, by_age
from .even_draws import evenly_normal
from .planted import Planted

Days = NDArray[np.datetime64]
Flags = NDArray[np.bool_]

_WOMEN, _SMOKERS = 0.45, 0.18
_SUM_SPREAD = 0.5
"""The standard deviation of the logarithm of a sum assured."""


@dataclass(frozen=True)
class Policies:
    offers: Sequence[Offer]
    offer: Ints
    """A position among the offers."""
    issue_date: Days
    age: Ints
    female: Flags
    smoker: Flags
    sum_assured: Floats
    """In the plan's currency."""
    exchange_rate: Floats
    rate: Floats
    """The yearly premium per unit of sum assured."""
    frequency: Ints
    cover_years: Ints
    """With every renewal."""
    premium_years: Ints
    channel: Ints

    def after(self, months: ArrayLike) -> Days:
        """The issue date some months on, or that month's last day if it is shorter."""
        issue_month = self.issue_date.astype("datetime64[M]")
        month = issue_month + np.asarray(months).astype("timedelta64[M]")
        day = month.astype("datetime64[D]") + (self.issue_date - issue_month)
        last: Days = np.minimum(day, (month + 1).astype("datetime64[D]") - 1)
        return last

    @property
    def fee(self) -> Floats:
        """Yearly, in the policy's currency."""
        return np.array([offer.product.plan.policy_fee for offer in self.offers])[self.offer]

    def on_plans(self, test: Callable[[Plan], object]) -> Flags:
        chosen: Flags = np.array([bool(test(o.product.plan)) for o in self.offers])[self.offer]
        return chosen


def draw_policies(
    rng: np.random.Generator, planted: Planted, offers: Sequence[Offer], as_of: np.datetime64
) -> Policies:
    count = planted.policies
    days = np.arange(np.datetime64(f"{planted.first_year}-01-01"), as_of + 1)
    sales = (1 + planted.growth) ** (np.arange(days.size) / 365.25)
    issue_date = np.sort(rng.choice(days, count, p=sales / sales.sum()))
    shares = np.array([planted.plans[o.product.code] * _share_of_class(o) for o in offers])
    offer = rng.choice(len(offers), count, p=shares / shares.sum())

    age = np.zeros(count, dtype=np.int64)
    female, smoker = rng.random(count) < _WOMEN, rng.random(count) < _SMOKERS
    for position, product in enumerate(o.product for o in offers):
        sold, (first, last) = offer == position, product.plan.ages or (0, 130)
        ages = np.intersect1d(product.contract.ages, range(first, last + 1))
        bell = np.exp(-0.5 * ((ages - planted.mean_age) / 11) ** 2)
        age[sold] = rng.choice(ages, sold.sum(), p=bell / bell.sum())
        if product.risk.sex:
            female[sold] = product.risk.sex == "F"
        if product.risk.smoker:
            smoker[sold] = product.risk.smoker == "yes"

    median = np.array([o.median_sum for o in offers])[offer]
    step = 10 ** np.floor(np.log10(median) - 1)
    cover_years, premium_years = (
        by_age(offers, _years(name))[offer, age].astype(np.int64)
        for name in ("cover_years", "premium_years")
    )
    frequency = rng.choice([1, 2, 4, 12], count, p=[0.55, 0.1, 0.1, 0.25])
    if planted.even_draws:
        size = np.exp(_SUM_SPREAD * evenly_normal(rng, offer, issue_date.astype("datetime64[Y]")))
    else:
        size = rng.lognormal(0, _SUM_SPREAD, count)
    return Policies(
        offers=offers,
        offer=offer,
        issue_date=issue_date,
        age=age,
        female=female,
        smoker=smoker,
        sum_assured=np.maximum(1, np.round(median * size / step)) * step,
        exchange_rate=np.array([o.exchange_rate for o in offers])[offer],
        rate=by_age(offers, lambda o: o.tariff / 1000)[offer, age],
        frequency=np.where(premium_years == 1, 1, frequency),
        cover_years=cover_years,
        premium_years=premium_years,
        channel=rng.choice(3, count, p=[0.6, 0.3, 0.1]),
    )


def _share_of_class(offer: Offer) -> float:
    sex, smoker = offer.product.risk
    by_sex = {"F": _WOMEN, "M": 1 - _WOMEN, None: 1.0}
    return by_sex[sex] * {"yes": _SMOKERS, "no": 1 - _SMOKERS, None: 1.0}[smoker]


def _years(name: str) -> Callable[[Offer], Ints]:
    def years(offer: Offer) -> Ints:
        contract, last_age = offer.product.contract, offer.product.plan.renew_to_age
        found: Ints = last_age - contract.ages if last_age else getattr(contract, name)
        return found

    return years
