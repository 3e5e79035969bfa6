"""A slow reference for the gross premium valuation: one policy and one year at a time.

It reads only the published factors, basis and policies, and covers plans with no fund or classes.
"""

from collections import defaultdict
from datetime import timedelta

from tests.closes.day_by_day import anniversary


def at(values, year):
    return values[min(year, len(values) - 1)]


def on_anniversary(policy, factors, basis, table, done, discount, *, after, mortality=1.0):
    """By year from now: the values of the net outgo, and of the benefits in it."""
    size, paying = policy.sum_assured / 1000, policy.status == "active"
    alive, net, benefits = 1.0, defaultdict(float), defaultdict(float)
    for ahead, row in enumerate(factors[done:]):
        year = done + ahead
        start, end = discount(ahead), discount(ahead + 1)
        q = table.qx[policy.age + year - table.first_age]
        if q < 1:
            q = min(1, q * basis["mortality"][0] * at(basis["selection"], year) * mortality)
        w = min(at(basis["lapse"], year), 1 - q) if paying and year + 1 < row.premium_years else 0
        prices = (1 + basis["inflation"][0]) ** ahead
        if ahead or not after:
            premium = policy.premium * row.premium_pattern * paying
            costs = at(basis["policy_expense"], year) + at(basis["thousand_expense"], year) * size
            net[ahead] += (
                alive
                * start
                * (costs * prices - premium * (1 - at(basis["premium_expense"], year)))
            )
            benefits[ahead] += (
                alive * start * size * (factors[year - 1].survival_benefit if year else 0)
            )
        on_death = alive * q * (start + end) / 2
        net[ahead] += on_death * basis["claim_expense"][0] * prices
        dividend = at(basis.get("dividend", [0]), year)
        benefits[ahead] += size * on_death * row.death_benefit
        benefits[ahead] += size * alive * end * (w * row.surrender_value + (1 - q) * dividend)
        alive *= 1 - q - w
    left = len(factors) - done
    benefits[left] += alive * discount(left) * size * factors[-1].terminal_reserve
    return {year: net[year] + value for year, value in benefits.items()}, benefits


def project(policy, factors, basis, table, as_of, discount, **shock):
    """The best estimate, and the value of the benefits by year from now."""
    done = policy.policy_year - 1
    issue = policy.issue_date.date()
    first, last = anniversary(issue, done), anniversary(issue, done + 1)
    h = (as_of - first) / (last - first)
    total, benefits = 0.0, defaultdict(float)
    for weight, completed, after in [(1 - h, done, True), (h, done + 1, False)]:
        net, paid = on_anniversary(
            policy, factors, basis, table, completed, discount, after=after, **shock
        )
        total += weight * sum(net.values())
        for year, value in paid.items():
            benefits[year] += weight * value
    if policy.status == "active":
        unpaid = max(last - policy.paid_to.date(), timedelta(0)) / (last - first)
        kept = 1 - at(basis["premium_expense"], done)
        total -= unpaid * policy.premium * factors[done].premium_pattern * kept
    return total, benefits
