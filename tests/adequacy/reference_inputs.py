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
_table = cache(bundled)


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
def _on_curve(terms, rates, shift):
    return cache(lambda t: float(1 + np.interp(t / 12, terms, rates) + shift) ** (-t / 12))


def _rows(frame):
    return list(frame.astype(object).where(frame.notna(), None).itertuples())


class Book:
    """`source` is a build or a close, and `folder` is the company's."""

    def __init__(self, source, folder):
        self.folder = folder
        self.settings = tomllib.loads(source.frame("from raw.settings").company_toml[0])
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
        self.rows = _rows(
            source.frame(
                """select p.* exclude (plan, status, currency), v.plan, v.status, v.currency, v.age,
                    v.policy_year, v.reserve, v.surrender_value, h.exchange_rate,
                    m.date as converted, m.sum_assured as new_sum, m.expiry_date as new_expiry
                from reserves.policies as v join raw.policies as p using (policy_id)
                join studies.policy_history as h on h.policy_id = v.policy_id and valid_to is null
                left join raw.movements as m on m.policy_id = v.policy_id and m.movement = v.status
                order by v.policy_id"""
            )
        )

    def plan(self, code):
        plans = self.settings["plans"]
        return plans.get(code) or next(p for p in plans.values() if code in p.get("terms", ()))

    def values(self, plan, assumption):
        return tuple(row.value for row in self.basis.get((plan, assumption), ())) or (0.0,)

    def policy(self, row, shock=BASE):
        plan, issued = self.plan(row.plan), row.issue_date.date()
        factors = self.factors[row.plan, row.age, row.term or 0, row.premium_term or 0]
        months, _ = months_between(issued, self.as_of)
        earlier = months // 12 + 1 - row.policy_year
        frequency = min(row.frequency or 1, 12)
        own_fee = row.policy_fee is not None
        fee_currency = row.currency if own_fee else plan.get("currency", self.home)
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
            fee=(row.policy_fee if own_fee else plan.get("policy_fee", 0))
            * (1 if fee_currency == self.home else row.exchange_rate),
            fee_discount=self._discount(row, fee_currency, shock),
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
            policy.funds = row.reserve - self._ordinary_reserve(policy, row.policy_year)
        per_policy = plan.get("coverage", "death") == "death"
        policy.running_costs = [
            self._cost(row, "policy_expense", per_policy, shock),
            self._cost(row, "thousand_expense", policy.thousands / row.exchange_rate, shock),
        ]
        policy.claim_costs = [self._cost(row, "claim_expense", 1, shock)]
        policy.surrender_costs = [self._cost(row, "surrender_expense", 1, shock)]
        return policy

    def _death_rates(self, row, years, earlier, shock):
        level = self.basis[row.plan, "mortality"][0]
        table, rates, improved = _table(level.mortality_table), [], 1.0
        for year in range(years):
            if year >= row.policy_year:
                improved *= 1 - at(self.values(row.plan, "improvement"), year - row.policy_year)
            q = float(table.qx[row.age + year - table.first_age])
            scale = level.value * at(self.values(row.plan, "selection"), year + earlier)
            scale *= (1 + (row.extra_mortality or 0)) * improved * shock.mortality
            rates.append(min(q * scale, 1) if q < 1 else 1)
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
            return _compounded((plan["interest"],), shock.interest, -1)
        stated = adequacy.get("discount_by_currency", {}) | {self.home: adequacy.get("discount")}
        rate = stated.get(currency)
        if isinstance(rate, str):
            curve = pd.read_csv(self.folder / "curves" / f"{rate}.csv")
            return _on_curve(tuple(curve.term), tuple(curve.rate), shock.interest)
        if rate is not None:
            return _compounded((rate,), shock.interest, -1)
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
            local = next(code for code, p in self.settings["plans"].items() if "currency" not in p)
            inflation = self.values(local, "inflation")
        return Cost(
            [scale * value for value in self.values(row.plan, name)],
            _compounded(inflation, shock.inflation, 1),
            self._discount(row, currency, shock),
        )

    def _ordinary_reserve(self, policy, year):
        first, last = (months_after(policy.issued, 12 * done) for done in (year - 1, year))
        share, row = (self.as_of - first) / (last - first), policy.factors[year - 1]
        return policy.thousands * ((1 - share) * row.initial_reserve + share * row.terminal_reserve)


def _convert(policy, row):
    """What the movement leaves out comes from the guaranteed values at the anniversary before."""
    day = row.converted.date()
    values = policy.factors[months_between(policy.issued, day)[0] // 12 - 1]
    if row.status == "extended_term" and row.new_expiry:
        policy.expiry = row.new_expiry.date()
    elif row.status == "extended_term":
        years, days = int(values.extended_years), int(values.extended_days)
        policy.expiry = months_after(day, 12 * years) + timedelta(days)
        policy.endowment = policy.thousands * values.extended_endowment
    elif row.new_sum:
        policy.thousands = row.new_sum * row.exchange_rate / 1000
    else:
        policy.endowment = policy.thousands * values.paid_up_endowment
        policy.thousands *= values.paid_up_sum / 1000
