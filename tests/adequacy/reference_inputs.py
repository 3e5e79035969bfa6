"""Gather the slow projection's inputs from the files, the published factors and the basis.

It covers plans with no classes, on bundled tables, whose policies state their premiums.
"""

import tomllib
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from math import prod

import numpy as np
import pandas as pd

from tests.adequacy.policy_by_policy import Cost, Policy, at, months_after, months_between
from tests.published import bundled

_SURCHARGES = {"half_yearly": 0.04, "quarterly": 0.06, "monthly": 0.1}
_FREQUENCIES = {
    2: "half_yearly",
    3: "four_monthly",
    4: "quarterly",
    6: "two_monthly",
    12: "monthly",
}
_ALL_BUT_CERTAIN = 1 - 1e-12
"""A rate of 1 has no constant force."""
_table = cache(bundled)
# A converted policy has the sum of its last paying span, and the movement that converted it.
_POLICIES = """
    with paying as (
        select policy_id, arg_max(sum_assured, sequence) as sum_assured,
            arg_max(annual_premium, sequence) as annual_premium
        from studies.policy_history where status = 'active' group by all
    ), rates as (
        select upper(index_name) as currency, arg_max(value, date) as rate from raw.indices
        where date <= '{as_of}' group by all
    )
    select policy_id, v.plan, v.status, v.currency, v.age, v.policy_year, h.sum_assured,
        h.annual_premium, p.issue_date, p.frequency, p.paid_to, p.term, p.premium_term,
        p.extra_mortality, p.policy_fee, p.base_policy_id, coalesce(rate, 1) as exchange_rate,
        m.date as converted, m.sum_assured as new_sum, m.expiry_date as new_expiry
    from reserves.policies as v join raw.policies as p using (policy_id)
    join paying as h using (policy_id) left join rates on rates.currency = v.currency
    left join (from raw.movements where movement in ('paid_up', 'extended_term')
        qualify date = max(date) over (partition by policy_id)) as m using (policy_id)
    order by policy_id"""


@dataclass(frozen=True)
class Shock:
    mortality: float = 1
    lapse: float = 1
    expenses: float = 1
    inflation: float = 0
    interest: float = 0


BASE = Shock()
SHOCKS = {
    "mortality_up": Shock(mortality=1.15),
    "mortality_down": Shock(mortality=0.8),
    "lapse_up": Shock(lapse=1.5),
    "lapse_down": Shock(lapse=0.5),
    "expenses_up": Shock(expenses=1.1),
    "inflation_up": Shock(inflation=0.01),
    "interest_up": Shock(interest=0.01),
    "interest_down": Shock(interest=-0.01),
}


@cache
def _compounded(rates, shift, power, months_gone=0):
    """By months from now, at rates that change each year. The first has `months_gone` behind it."""

    def since_start(months):
        years, rest = divmod(months, 12)
        whole = prod(1 + at(rates, year) + shift for year in range(int(years)))
        return whole * (1 + at(rates, int(years)) + shift) ** (rest / 12)

    return cache(
        lambda months: (since_start(months_gone + months) / since_start(months_gone)) ** power
    )


@cache
def _forward_rates(path):
    """Spot rates are linear between a curve's terms, and each year has one forward rate."""
    curve, years = pd.read_csv(path), np.arange(100)
    grown = (1 + np.interp(years, curve.term, curve.rate)) ** years
    return tuple((grown[1:] / grown[:-1] - 1).tolist())


def _rows(frame):
    return list(frame.astype(object).where(frame.notna(), None).itertuples())


class Book:
    """`source` is a build or a close, and `folder` is the company's."""

    def __init__(self, source, folder):
        self.folder = folder
        self.settings = tomllib.loads((folder / "company.toml").read_text())
        self.as_of, self.home = self.settings["as_of"], self.settings.get("currency", "MXN")
        basis = source.frame(
            "from assumptions.basis where basis = 'best_estimate' order by policy_year"
        )
        self.basis = {key: _rows(rows) for key, rows in basis.groupby(["plan", "assumption"])}
        factors = source.frame(
            """from reserves.factors semi join reserves.policies using (plan, age)
            order by policy_year"""
        ).fillna({"own_term": 0, "own_premium_term": 0})
        cell = ["plan", "age", "own_term", "own_premium_term"]
        self.factors = {key: list(rows.itertuples()) for key, rows in factors.groupby(cell)}
        self.rows = _rows(source.frame(_POLICIES.format(as_of=self.as_of)))

    def plan(self, code):
        plans = self.settings["plans"]
        return plans.get(code) or next(
            plans[family]
            for family in plans
            if code.startswith(family) and "terms" in plans[family]
        )

    def values(self, plan, assumption):
        return tuple(row.value for row in self.basis.get((plan, assumption), ())) or (0.0,)

    def policy(self, row, shock=BASE):
        plan, issued = self.plan(row.plan), row.issue_date.date()
        factors = self._factors(row)
        months, _ = months_between(issued, self.as_of)
        earlier = months // 12 + 1 - row.policy_year
        frequency = min(row.frequency or 1, 12)
        fee = plan.get("policy_fee", 0) * (row.exchange_rate if "currency" in plan else 1)
        commission, on_premium = self._on_premium(row.plan)
        policy = Policy(
            issued=issued,
            factors=factors,
            death_rates=self._death_rates(row, len(factors), earlier, shock),
            thousands=row.sum_assured * row.exchange_rate / 1000,
            discount=self._discount(row, row.currency, shock),
            premium=row.annual_premium * row.exchange_rate,
            frequency=frequency,
            surcharge=self._surcharge(plan, frequency),
            fee=fee if row.policy_fee is None else row.policy_fee * row.exchange_rate,
            paid_to=row.paid_to and row.paid_to.date(),
            status=row.status,
            earlier_years=earlier,
            refunds=plan.get("refund_on_death", False),
            annuity=plan["kind"],
            annuity_frequency=plan.get("annuity_frequency", 1),
            lapse=[shock.lapse * w for w in self.values(row.plan, "lapse")],
            paid_up_lapse=[shock.lapse * w for w in self.values(row.plan, "paid_up_lapse")],
            commission=commission,
            premium_expense=[shock.expenses * share for share in on_premium],
            dividend=self.values(row.plan, "dividend"),
        )
        if row.status != "active":
            _convert(policy, row)
        if "fund" in plan:
            policy.funds = self._funds(policy, plan, row.policy_year)
        per_policy = row.base_policy_id is None
        policy.running_costs = [
            self._cost(row, "policy_expense", per_policy, shock),
            self._cost(row, "thousand_expense", policy.thousands / row.exchange_rate, shock),
        ]
        policy.claim_costs = [self._cost(row, "claim_expense", per_policy, shock)]
        policy.surrender_costs = [self._cost(row, "surrender_expense", per_policy, shock)]
        return policy

    def _factors(self, row):
        if row.term is None:
            return self.factors[row.plan, row.age, 0, 0]
        own = [rows for key, rows in self.factors.items() if key[:2] == (row.plan, row.age)]
        terms = row.term, row.premium_term or row.term
        return next(rows for rows in own if (rows[0].cover_years, rows[0].premium_years) == terms)

    def _death_rates(self, row, years, earlier, shock):
        level = self.basis[row.plan, "mortality"][0]
        table, rates, improved = _table(level.mortality_table), [], 1.0
        for year in range(years):
            if year >= row.policy_year:
                improved *= 1 - at(self.values(row.plan, "improvement"), year - row.policy_year)
            q = float(table.qx[row.age + year - table.first_age])
            scale = level.value * at(self.values(row.plan, "selection"), year + earlier)
            scale *= (1 + (row.extra_mortality or 0)) * improved * shock.mortality
            rates.append(min(q * scale if q < 1 else 1, _ALL_BUT_CERTAIN))
        return rates

    def _surcharge(self, plan, frequency):
        stated = _SURCHARGES | self.settings.get("instalments", {}) | plan.get("instalments", {})
        higher = {3: "quarterly", 6: "monthly"}
        return stated.get(_FREQUENCIES.get(frequency), stated.get(higher.get(frequency), 0))

    def _on_premium(self, code):
        """The commission, and the rest of the premium expense, by year."""
        whole, scale = self.values(code, "premium_expense"), self.plan(code).get("commission", [0])
        if (code, "commission") in self.basis:
            scale = self.values(code, "commission")
        years = range(max(len(whole), len(scale)))
        commission = [min(at(scale, year), at(whole, year)) for year in years]
        return commission, [at(whole, year) - commission[year] for year in years]

    def _discount(self, row, currency, shock):
        plan, adequacy = self.plan(row.plan), self.settings.get("adequacy", {})
        if plan["kind"] == "variable_life":
            return _compounded((plan["interest"],), 0, -1)
        stated = adequacy.get("discount_by_currency", {}) | {self.home: adequacy.get("discount")}
        rate = stated.get(currency)
        if isinstance(rate, str):
            rates = _forward_rates(self.folder / "curves" / f"{rate}.csv")
        elif rate is not None:
            rates = (rate,)
        elif currency == plan.get("currency", self.home):
            return self._earned(row, shock)
        elif currency != self.home:
            rates = (plan["interest"],)
        elif plan["currency"] == "UDI":
            real, prices = (
                self.values(row.plan, "interest"),
                self.values(self._local_plan(), "inflation"),
            )
            years = range(max(len(real), len(prices)))
            rates = tuple((1 + at(real, year)) * (1 + at(prices, year)) - 1 for year in years)
        else:
            rates = self.values(self._local_plan(), "interest")
        return _compounded(rates, shock.interest, -1)

    def _local_plan(self):
        """The first in the reporting currency, whose interest and inflation are the company's."""
        return next(code for code, plan in self.settings["plans"].items() if "currency" not in plan)

    def _earned(self, row, shock):
        rates = self.values(row.plan, "interest")
        if self.basis[row.plan, "interest"][0].origin != "override":
            return _compounded(rates, shock.interest, -1)
        return _compounded(
            rates, shock.interest, -1, months_between(row.issue_date.date(), self.as_of)[0]
        )

    def _cost(self, row, name, volume, shock):
        """The basis has it in the plan's currency, even if the study measured it in another."""
        currency = self.plan(row.plan).get("currency", self.home)
        converted = currency != self.home or name == "thousand_expense"
        scale = volume * shock.expenses * (row.exchange_rate if converted else 1)
        inflation = self.values(row.plan, "inflation")
        if any(line.origin == "study" for line in self.basis.get((row.plan, name), ())):
            currency = self.home
            if "currency" in self.plan(row.plan):
                inflation = self.values(self._local_plan(), "inflation")
        return Cost(
            [scale * value for value in self.values(row.plan, name)],
            _compounded(inflation, shock.inflation, 1),
            self._discount(row, currency, shock),
        )

    def _funds(self, policy, plan, year):
        """At a constant return: the units, or what a variable policy holds beyond an ordinary
        one."""
        first, last = (months_after(policy.issued, 12 * done) for done in (year - 1, year))
        share, rows = (self.as_of - first) / (last - first), policy.factors[:year]
        growth = 1 + plan["fund"]["growth"]
        if plan["kind"] == "unit_linked":
            return policy.thousands * sum(
                row.initial_survival_benefit * growth ** (year - row.policy_year + share)
                for row in rows
            )
        face, excess = 1.0, growth / (1 + plan["interest"])
        for row in rows:
            face = 1 + (face - 1) * (1 - row.net_premium / row.initial_reserve)
            face *= excess ** (share if row is rows[-1] else 1)
        ordinary = (1 - share) * rows[-1].initial_reserve + share * rows[-1].terminal_reserve
        return policy.thousands * (face - 1) * ordinary


def _convert(policy, row):
    """What the movement leaves out comes from the guaranteed values at the anniversary before."""
    day = row.converted.date()
    values = policy.factors[months_between(policy.issued, day)[0] // 12 - 1]
    if row.status == "extended_term":
        years, days = int(values.extended_years), int(values.extended_days)
        policy.expiry = months_after(day, 12 * years) + timedelta(days)
        if row.new_expiry:
            policy.expiry = row.new_expiry.date()
            term_end = months_after(policy.issued, 12 * len(policy.factors))
            if values.extended_endowment and 0 < (term_end - policy.expiry).days <= 7:
                policy.expiry = term_end
        policy.endowment = policy.thousands * values.extended_endowment
    elif row.new_sum:
        policy.thousands = row.new_sum * row.exchange_rate / 1000
    else:
        policy.endowment = policy.thousands * values.paid_up_endowment
        policy.thousands *= values.paid_up_sum / 1000
