"""Draw the policies and what becomes of them. Loops run over plans and years, never policies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tarifa.actuarial import MortalityTable
from tarifa.stages.products import Floats, Product

from .planted import Planted

Days = NDArray[np.datetime64]
Ints = NDArray[np.int64]

NEVER = np.datetime64("2200-01-01")


@dataclass(frozen=True)
class Policies:
    issue_date: Days
    plan: Ints
    """A position in the list of products."""
    age: Ints
    sum_assured: Floats
    rate: Floats
    """The yearly premium per unit of sum assured."""
    frequency: Ints
    cover_years: Ints
    premium_years: Ints

    def after(self, months: ArrayLike) -> Days:
        """The issue date some months on, or that month's last day if it is shorter."""
        issue_month = self.issue_date.astype("datetime64[M]")
        month = issue_month + np.asarray(months).astype("timedelta64[M]")
        day = month.astype("datetime64[D]") + (self.issue_date - issue_month)
        last: Days = np.minimum(day, (month + 1).astype("datetime64[D]") - 1)
        return last


@dataclass(frozen=True)
class Fates:
    """The date of each event, or NEVER. It may fall after the valuation date."""

    not_taken: Days
    lapse: Days
    surrender: Days
    paid_up: Days
    paid_up_sum: Floats
    death: Days
    death_reported: Days
    term_end: Days
    suspended: Days
    """A lapse that is later reinstated."""
    reinstated: Days
    sum_change: Days
    last_sum: Floats
    """After the sum change, if there is one."""

    @property
    def end(self) -> Days:
        ends = [self.not_taken, self.lapse, self.surrender, self.death, self.term_end]
        first: Days = np.min(ends, axis=0)
        return first


def draw_policies(
    rng: np.random.Generator,
    planted: Planted,
    products: Sequence[Product],
    tariffs: Mapping[str, Floats],
    as_of: np.datetime64,
) -> Policies:
    count = planted.policies
    days = np.arange(np.datetime64(f"{planted.first_year}-01-01"), as_of + 1)
    sales = (1 + planted.growth) ** (np.arange(days.size) / 365.25)
    issue_date = np.sort(rng.choice(days, count, p=sales / sales.sum()))
    shares = np.array([planted.plans[product.code] for product in products])
    plan = rng.choice(len(products), count, p=shares / shares.sum())

    age, cover_years, premium_years = np.zeros((3, count), dtype=np.int64)
    rate = np.zeros(count)
    for position, product in enumerate(products):
        sold, contract = plan == position, product.contract
        bell = np.exp(-0.5 * ((contract.ages - planted.mean_age) / 11) ** 2)
        row = rng.choice(bell.size, sold.sum(), p=bell / bell.sum())
        age[sold], rate[sold] = contract.ages[row], tariffs[product.code][row] / 1000
        cover_years[sold], premium_years[sold] = (
            contract.cover_years[row],
            contract.premium_years[row],
        )

    sums = np.maximum(1, np.round(planted.median_sum * rng.lognormal(0, 0.5, count) / 1e4)) * 1e4
    frequency = rng.choice([1, 2, 4, 12], count, p=[0.55, 0.1, 0.1, 0.25])
    return Policies(issue_date, plan, age, sums, rate, frequency, cover_years, premium_years)


def draw_fates(
    rng: np.random.Generator,
    planted: Planted,
    policies: Policies,
    products: Sequence[Product],
    table: MortalityTable,
    years: int,
) -> Fates:
    count = policies.age.size
    death, stop, stop_years = _decrements(rng, planted, policies, table, years)
    not_taken = _when(rng.random(count) < planted.not_taken, policies.issue_date + 20)
    death, stop = (_when(not_taken == NEVER, day) for day in (death, stop))
    stop = _when(stop < death, stop)
    term_end = policies.after(12 * policies.cover_years)
    paying_until = np.min([not_taken, death, stop, term_end], axis=0)

    sum_change = policies.after(12 * rng.integers(1, 6, count))
    changed = (rng.random(count) < planted.sum_changed) & (sum_change < paying_until)
    last_sum = policies.sum_assured * np.where(changed, rng.choice([0.8, 1.25, 1.5], count), 1)

    suspended = policies.after(12 // policies.frequency * rng.integers(1, 4, count))
    reinstated = suspended + rng.integers(20, 61, count)
    returns = (rng.random(count) < planted.reinstated) & (reinstated < paying_until)

    paid_up_sum = np.round(last_sum * _paid_up_share(policies, products, stop_years), 2)
    converts = (paid_up_sum > 0) & (rng.random(count) < planted.paid_up)
    death = _when((stop == NEVER) | converts, death)
    delay = np.floor(rng.exponential(planted.mean_report_days, count)).astype(np.int64)
    return Fates(
        not_taken=not_taken,
        lapse=_when(paid_up_sum == 0, stop),
        surrender=_when((paid_up_sum > 0) & ~converts, stop),
        paid_up=_when(converts, stop),
        paid_up_sum=paid_up_sum,
        death=death,
        death_reported=death + delay,
        term_end=term_end,
        suspended=_when(returns, suspended),
        reinstated=_when(returns, reinstated),
        sum_change=_when(changed, sum_change),
        last_sum=last_sum,
    )


def _decrements(
    rng: np.random.Generator,
    planted: Planted,
    policies: Policies,
    table: MortalityTable,
    years: int,
) -> tuple[Days, Days, Ints]:
    """Independent dates of death and of the stop of premiums, and the years completed at that."""
    count = policies.age.size
    selection = np.append(planted.selection, np.ones(years))[:years]
    rates = table.rates(np.arange(policies.age.max() + 1), years, planted.mortality * selection)
    death, stop = np.full((2, count), NEVER)
    stop_years = np.zeros(count, dtype=np.int64)
    for year in reversed(range(years)):  # so that the earliest draw is the one that stays
        start, end = policies.after(12 * year), policies.after(12 * year + 12)
        dies = (rng.random(count) < rates[policies.age, year]) & (year < policies.cover_years)
        day = start + (rng.random(count) * (end - start).astype(np.int64)).astype(np.int64)
        death = np.where(dies, day, death)

        rate = planted.lapse[min(year, len(planted.lapse) - 1)]
        stops = (rng.random(count) < rate) & (year + 1 < policies.premium_years)
        months = 12 * year + 12 // policies.frequency * rng.integers(1, policies.frequency + 1)
        stop = np.where(stops, policies.after(months), stop)
        stop_years = np.where(stops, months // 12, stop_years)
    return death, stop, stop_years


def _paid_up_share(policies: Policies, products: Sequence[Product], years: Ints) -> Floats:
    share = np.zeros(years.size)
    for position, product in enumerate(products):
        sold = (policies.plan == position) & (years > 0)
        row = policies.age[sold] - product.contract.ages[0]
        share[sold] = product.paid_up_sum[row, years[sold] - 1]
    return share


def _when(happens: NDArray[np.bool_], day: Days) -> Days:
    return np.where(happens, day, NEVER)
