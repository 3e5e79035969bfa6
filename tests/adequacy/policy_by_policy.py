"""A slow reference for the gross premium valuation: one policy and one month at a time.

It shares no code with the product. Times are in months, and amounts in the reporting currency.
"""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from math import sqrt

OUTGO = ["claims", "surrenders", "survival_payments", "dividends", "commissions", "expenses"]
ITEMS = ["premiums", *OUTGO, "funds", "net_outgo", "present_value"]
BENEFITS = ["claims", "surrenders", "survival_payments", "dividends"]


@dataclass
class Cost:
    by_year: list
    prices: Callable
    """The price level, by months from the valuation date."""
    discount: Callable


@dataclass
class Policy:
    """`factors` are its rows of `reserves.factors`, and `death_rates` start with the same year."""

    issued: date
    factors: list
    death_rates: list
    thousands: float
    discount: Callable
    premium: float = 0.0
    frequency: int = 1
    surcharge: float = 0.0
    fee: float = 0.0
    paid_to: date | None = None
    status: str = "active"
    earlier_years: int = 0
    """Those of the terms before a renewal."""
    expiry: date | None = None
    endowment: float = 0.0
    funds: float = 0.0
    refunds: bool = False
    annuity: str | None = None
    annuity_frequency: int = 1
    lapse: list = (0,)
    paid_up_lapse: list = (0,)
    commission: list = (0,)
    premium_expense: list = (0,)
    """Without the commission."""
    dividend: list = (0,)
    running_costs: list = field(default_factory=list)
    claim_costs: list = field(default_factory=list)
    surrender_costs: list = field(default_factory=list)


def at(values, year):
    return values[min(year, len(values) - 1)]


def months_after(day, months):
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def months_between(start, day):
    """The whole months, and the share of the next one's days."""
    whole = 12 * (day.year - start.year) + day.month - start.month
    whole -= months_after(start, whole) > day
    last, following = months_after(start, whole), months_after(start, whole + 1)
    return whole, (day - last) / (following - last)


def project(policy, as_of):
    """Each item by month from the valuation date, with the value of the benefits among them."""
    flows = defaultdict(float)
    done, share = _duration(policy, as_of)
    for cover_ends, weight in _ends_of_cover(policy):
        _Life(policy, flows, done, done, cover_ends).run(weight * (1 - share))
        _Life(policy, flows, done, done + 1, cover_ends).run(weight * share)
    today = _Life(policy, flows, done, done, None)
    for month in range(done - done % 12, done + 1):
        due = months_after(policy.issued, 12 * policy.earlier_years + month)
        if policy.paid_to and due >= policy.paid_to:
            today.collect(month, 1.0, time=0, shown=1)
    today.pay("funds", policy.funds, 0, 1)
    return flows


def best_estimate(flows):
    return sum(amount for (item, _), amount in flows.items() if item == "present_value")


def _duration(policy, day):
    whole, share = months_between(policy.issued, day)
    return whole - 12 * policy.earlier_years, share


def _ends_of_cover(policy):
    term = 12 * len(policy.factors)
    if policy.expiry is None:
        return [(term, 1.0)]
    whole, share = _duration(policy, policy.expiry)
    return [(min(whole, term), 1 - share), (min(whole + 1, term), share)]


class _Life:
    """The policy as if the valuation date were its monthly date `now`.

    That is either the last one, `done`, just after its lapses and premium, or the next one, just
    before them.
    """

    def __init__(self, policy, flows, done, now, cover_ends):
        self.policy, self.flows = policy, flows
        self.done, self.now, self.cover_ends = done, now, cover_ends
        self.term = 12 * len(policy.factors)
        paid = [year for year, row in enumerate(policy.factors, 1) if row.survival_benefit]
        self.matures = 12 * paid[-1] if paid else self.term
        self.step = 12 // policy.frequency
        paying_years = policy.factors[0].premium_years if policy.status == "active" else 0
        self.last_due = 12 * paying_years - self.step

    def run(self, alive):
        if not alive:
            return
        for month in range(self.done + 1, self.cover_ends + 1):
            if month > self.now:
                alive = self.live_through(month, alive)
            alive = self.reach(month, alive)

    def pay(self, item, amount, time, shown, discount=None):
        if amount:
            outgo = -amount if item == "premiums" else amount
            value = outgo * (discount or self.policy.discount)(time)
            self.flows[item, shown] += amount
            self.flows["net_outgo", shown] += outgo
            self.flows["present_value", shown] += value
            if item in BENEFITS:
                self.flows["value_of_benefits", shown] += value

    def spend(self, costs, year, count, time, shown):
        for cost in costs:
            amount = count * at(cost.by_year, year) * cost.prices(time)
            self.pay("expenses", amount, time, shown, cost.discount)

    def live_through(self, month, alive):
        """The month that ends on this monthly date."""
        policy, year = self.policy, (month - 1) // 12
        since_issue = year + policy.earlier_years
        time, shown = month - self.now - 0.5, month - self.now
        deaths = alive * (1 - (1 - policy.death_rates[year]) ** (1 / 12))
        halfway = sqrt(alive * (alive - deaths))
        self.spend(policy.running_costs, max(since_issue, 1), halfway / 12, time, shown)
        self.pay("claims", deaths * self.death_benefit(month), time, shown)
        self.spend(policy.claim_costs, since_issue, deaths, time, shown)
        return alive - deaths

    def reach(self, month, alive):
        """The monthly date itself: dividend, lapses, survival payment and premium."""
        policy, year = self.policy, (month - 1) // 12
        since_issue = year + policy.earlier_years
        time, shown = month - self.now, month - self.done
        if month % 12 == 0 and policy.status != "extended_term":
            dividend = policy.thousands * at(policy.dividend, since_issue)
            self.pay("dividends", alive * dividend, time, shown)
        lapses = alive * self.lapse_rate(month)
        if lapses:
            self.pay("surrenders", lapses * self.surrender_value(month), time, shown)
            self.spend(policy.surrender_costs, since_issue, lapses, time, shown)
        alive -= lapses
        self.pay("survival_payments", alive * self.survival_payment(month), time, shown)
        self.collect(month, alive, time, shown)
        return alive

    def instalment(self, month):
        if month > self.last_due or month % self.step:
            return 0.0
        pattern = self.policy.factors[month // 12].premium_pattern
        return self.policy.premium * pattern / self.policy.frequency

    def collect(self, month, alive, time, shown):
        policy = self.policy
        if paid := alive * self.instalment(month):
            since_issue = month // 12 + policy.earlier_years
            self.pay("premiums", paid * (1 + policy.surcharge), time, shown)
            self.pay("commissions", paid * at(policy.commission, since_issue), time, shown)
            self.pay("expenses", paid * at(policy.premium_expense, since_issue), time, shown)
            if month % 12 == 0:
                self.pay("premiums", alive * policy.fee, time, shown)

    def lapse_rate(self, month):
        policy, year = self.policy, (month - 1) // 12
        if policy.status == "extended_term" or month == self.term:
            return 0.0
        if month > self.last_due:
            rates, dates = policy.paid_up_lapse, 12
        elif month % self.step == 0:
            rates, dates = policy.lapse, policy.frequency
        else:
            return 0.0
        q, w = policy.death_rates[year], at(rates, year + policy.earlier_years)
        return 1 - max((1 - q - w) / (1 - q), 1e-4) ** (1 / dates)

    def death_benefit(self, month):
        policy = self.policy
        benefit = policy.thousands * policy.factors[(month - 1) // 12].death_benefit
        if benefit and policy.refunds and policy.status == "active":
            # As in the reserve, the year of death counts whole.
            years = policy.factors[: (month - 1) // 12 + 1]
            return policy.premium * sum(row.premium_pattern for row in years)
        return benefit

    def surrender_value(self, month):
        year, part = divmod(month - 1, 12)
        opening = 0.0
        if year:
            paid = self.policy.factors[year - 1].survival_benefit
            opening = max(self.value_at_end(year - 1) - paid, 0)
        closing = self.value_at_end(year)
        return self.policy.thousands * (opening + (closing - opening) * (part + 1) / 12)

    def value_at_end(self, year):
        row = self.policy.factors[year]
        if self.policy.status == "active" or not row.surrender_value:
            return row.surrender_value
        return row.single_premium * row.surrender_value / row.terminal_reserve

    def survival_payment(self, month):
        policy, rows = self.policy, self.policy.factors
        amount = policy.endowment if month == self.matures else 0.0
        if amount and policy.expiry and policy.expiry < months_after(policy.issued, month):
            amount = 0.0  # as in the reserve, cover that expires first has bought no endowment
        payments = policy.annuity_frequency
        if policy.status == "extended_term" or month % (12 // payments):
            return amount
        # An annuity due spreads a payment over the year after it; an immediate one, the year
        # before.
        anniversary = -(-month // 12) if policy.annuity == "annuity_immediate" else month // 12
        if anniversary == 0:
            return amount + policy.thousands * rows[0].initial_survival_benefit / payments
        return amount + policy.thousands * rows[anniversary - 1].survival_benefit / payments
