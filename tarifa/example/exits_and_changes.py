"""Draw what becomes of the policies. Loops run over years, never policies."""

from dataclasses import dataclass

import numpy as np

from tarifa.actuarial import MortalityTable
from tarifa.plans.product import Floats

from .catalogue import Ints, by_year
from .even_draws import evenly
from .planted import Planted
from .policies import Days, Flags, Policies

NEVER = np.datetime64("2200-01-01")


@dataclass(frozen=True)
class Fates:
    """The date of each event, or NEVER. It may fall after the valuation date."""

    not_taken: Days
    lapse: Days
    surrender: Days
    surrender_value: Floats
    paid_up: Days
    paid_up_sum: Floats
    extended_term: Days
    death: Days
    death_reported: Days
    claim: Floats
    """In the plan's currency."""
    term_end: Days
    """Of the plan's term, or of the extended one."""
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


def draw_fates(
    rng: np.random.Generator,
    planted: Planted,
    policies: Policies,
    table: MortalityTable,
    years: int,
) -> Fates:
    count = policies.age.size
    death, death_year, stop, stop_years = _decrements(rng, planted, policies, table, years)

    def guaranteed(name: str, anniversary: Ints = stop_years) -> Floats:
        values: Floats = by_year(policies.offers, name, years)[
            policies.offer, policies.age, anniversary
        ]
        return values

    not_taken = _when(rng.random(count) < planted.not_taken, policies.issue_date + 20)
    death, stop = (_when(not_taken == NEVER, day) for day in (death, stop))
    stop = _when(stop < death, stop)
    term_end = policies.after(12 * policies.cover_years)
    paying_until = np.min([not_taken, death, stop, policies.after(12 * policies.premium_years)], 0)
    renewable = policies.on_plans(lambda plan: plan.renew_to_age)
    steady = ~renewable & ~policies.on_plans(lambda plan: plan.fund)

    sum_change = policies.after(12 * rng.integers(1, 6, count))
    changed = steady & (rng.random(count) < planted.sum_changed) & (sum_change < paying_until)
    last_sum = policies.sum_assured * np.where(changed, rng.choice([0.8, 1.25, 1.5], count), 1)

    suspended = policies.after(12 // policies.frequency * rng.integers(1, 4, count))
    reinstated = suspended + rng.integers(20, 61, count)
    returns = ~renewable & (rng.random(count) < planted.reinstated) & (reinstated < paying_until)

    paid_up_sum = np.round(last_sum * guaranteed("paid_up_sum") / 1000, 2)
    extension = (365 * guaranteed("extended_years") + guaranteed("extended_days")).astype(np.int64)
    choice, has_value = rng.random(count), guaranteed("surrender_value") > 0
    converts = steady & (stop < NEVER) & (paid_up_sum > 0) & (choice < planted.paid_up)
    extends = steady & (stop < NEVER) & (extension > 0) & (1 - choice < planted.extended_term)
    extends &= ~converts
    term_end = np.where(extends, np.minimum(term_end, stop + extension), term_end)
    death = _when(((stop == NEVER) | converts | extends) & (death < term_end), death)
    delay = np.floor(rng.exponential(planted.mean_report_days, count)).astype(np.int64)
    # Claims on a fund are taken at the stated sum: only their dates matter to the studies.
    benefit = np.where(steady, guaranteed("death_benefit", death_year) / 1000, 1)
    return Fates(
        not_taken=not_taken,
        lapse=_when(~has_value, stop),
        surrender=_when(has_value & ~converts & ~extends, stop),
        surrender_value=last_sum * guaranteed("surrender_value") / 1000,
        paid_up=_when(converts, stop),
        paid_up_sum=paid_up_sum,
        extended_term=_when(extends, stop),
        death=death,
        death_reported=death + delay,
        claim=benefit * np.where(converts, paid_up_sum, last_sum),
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
) -> tuple[Days, Ints, Days, Ints]:
    """Independent dates: of death, with its policy year, and of the stop of premiums, with the
    years completed by then."""
    count = policies.age.size
    selection = np.append(planted.selection, np.ones(years))[:years]
    rates = table.rates(np.arange(policies.age.max() + 1), years, planted.mortality * selection)
    death, stop = np.full((2, count), NEVER)
    death_year, stop_years = np.zeros((2, count), dtype=np.int64)
    sold_in = policies.issue_date.astype("datetime64[Y]")
    size = policies.sum_assured * policies.exchange_rate
    # The earliest draw is the one that stays. An even draw must know who is still there.
    for year in range(years) if planted.even_draws else reversed(range(years)):
        start, end = policies.after(12 * year), policies.after(12 * year + 12)
        luck = rng.random(count)
        day = start + (rng.random(count) * (end - start).astype(np.int64)).astype(np.int64)
        stop_luck = rng.random(count)
        months = 12 * year + 12 // policies.frequency * rng.integers(1, policies.frequency + 1)
        due = policies.after(months)

        rate = planted.lapse[min(year, len(planted.lapse) - 1)]
        chance: Floats = np.where(year + 1 < policies.premium_years, rate, 0.0)
        stops = stop_luck < chance
        if planted.even_draws:
            there = (stop == NEVER) & (death == NEVER)
            stops[there] = evenly(rng, chance, there, sold_in, policies.offer, stop_luck)
        stops &= due < stop
        stop, stop_years = np.where(stops, due, stop), np.where(stops, months // 12, stop_years)

        chance = rates[policies.age, year] * (year < policies.cover_years)
        dies = luck < chance
        if planted.even_draws:
            there = (stop >= day) & (death == NEVER)
            dies[there] = evenly(rng, chance, there, day.astype("datetime64[Y]"), size, luck)
        dies &= day < death
        death, death_year = np.where(dies, day, death), np.where(dies, year + 1, death_year)
    return death, death_year, stop, stop_years


def _when(happens: Flags, day: Days) -> Days:
    return np.where(happens, day, NEVER)
