"""A plan in one risk class, with its values on the technical basis."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tarifa import actuarial
from tarifa.messages import tr
from tarifa.settings import Classes, Company, Plan, SettingError
from tarifa.settings.selling import CommissionScale
from tarifa.settings.shapes import AdjustedPremium

from .contracts import blaming, contract
from .own_terms import OwnTerms
from .risk_classes import RiskClass, Tables, rated
from .shared_reserves import shared_reserves

Floats = NDArray[np.float64]
_PLANS_OWN = OwnTerms()
PAYEES = ("agent", "promoter", "bonus")
FREQUENCIES = {"half_yearly": 2, "quarterly": 4, "monthly": 12}


@dataclass(frozen=True, eq=False)
class Product:
    company: Company
    code: str
    risk: RiskClass
    reserves: actuarial.Reserves
    plan: Plan
    own_terms: OwnTerms = _PLANS_OWN

    @classmethod
    def of(cls, company: Company, code: str, tables: Tables, risk: RiskClass) -> "Product":
        return cls._valued(company, code, company.plans[code], tables, risk)

    @classmethod
    def on_own_terms(
        cls,
        company: Company,
        code: str,
        tables: Tables,
        risk: RiskClass,
        terms: OwnTerms,
        ages: Sequence[int],
    ) -> list["Product"]:
        """As few as cover these rising ages. An age that the terms do not fit is left out."""
        plan = company.plans[code]
        if len(ages) == 1 or not (plan.deferred_to_age and terms.term):
            with suppress(SettingError):
                own = terms.of(plan, ages[0], ages[-1])
                return [replace(cls._valued(company, code, own, tables, risk), own_terms=terms)]
        halves = (ages[: len(ages) // 2], ages[len(ages) // 2 :]) if len(ages) > 1 else ()
        return [
            p for half in halves for p in cls.on_own_terms(company, code, tables, risk, terms, half)
        ]

    @classmethod
    def _valued(
        cls, company: Company, code: str, plan: Plan, tables: Tables, risk: RiskClass
    ) -> "Product":
        with blaming(code, plan):
            reserves = shared_reserves(plan, tables, risk)
        return cls(company, code, risk, reserves, plan)

    @property
    def key(self) -> str:
        """With its code and an age, what the policies' SQL finds its factors by."""
        return self.risk.label + self.own_terms.label

    @property
    def contract(self) -> actuarial.Contract:
        return self.reserves.contract

    @property
    def parts(self) -> tuple["Product", ...]:
        """A product for each of its classes. Only `stacked` gives one with several."""
        return (self,)

    @cached_property
    def class_by_row(self) -> dict[str, Any]:
        """The sex and smoker status: each one value, or an array with one for each row."""
        return self.risk._asdict()

    def rated(
        self, tables: Tables, name: str, classes: Classes
    ) -> tuple[actuarial.MortalityTable, float]:
        """Its class's table on a basis, and the multiplier that the class adds."""
        return rated(tables, name, classes, self.risk)

    @cached_property
    def surrender_value(self) -> Floats:
        rule = self.plan.surrender
        if isinstance(rule, str):
            return actuarial.graded_surrender(self.reserves)
        if isinstance(rule, AdjustedPremium):
            expense = rule.first_year_expense / 1000
            return actuarial.adjusted_premium_surrender(self.reserves, expense)
        return actuarial.scaled_surrender(self.reserves, rule)

    @cached_property
    def refund_reserves(self) -> actuarial.Reserves | None:
        """The net level values of the refund alone, for a premium of 1.

        `reserves` refunds net premiums. A policy adds these, times the rest of its own premium.
        """
        contract, refunded = self.contract, self.contract.refunded_premiums
        if refunded is None:
            return None
        nothing = np.zeros_like(contract.survival_benefit)
        alone = replace(contract, death_benefit=refunded, survival_benefit=nothing)
        return actuarial.reserves(alone, self.reserves.basis)

    @cached_property
    def commissions(self) -> dict[str, Floats]:
        """Each payee's share of the premium, by issue age and policy year."""
        terms, rows = np.unique(self.contract.premium_years, return_inverse=True)
        scales = [commission_scale(self.company, self.code, term) for term in terms.tolist()]
        years = self.contract.years
        return {
            payee: np.array([run_on(getattr(scale, payee), years) for scale in scales])[rows]
            for payee in PAYEES
        }

    @cached_property
    def commission(self) -> Floats:
        total: Floats = np.sum(list(self.commissions.values()), axis=0)
        return total

    @property
    def fund_growth(self) -> float:
        """The return at which a fund is projected."""
        fund = self.plan.fund
        return self.plan.interest if fund is None or fund.growth is None else fund.growth

    def instalments(self, premium: Floats) -> dict[str, Floats]:
        """By frequency. A single premium for longer cover is paid at once, and has NaN."""
        single = (self.contract.premium_years == 1) & (self.contract.cover_years > 1)
        surcharges = self.company.instalments.model_dump()
        surcharges |= self.plan.instalments.model_dump(exclude_none=True)
        return {
            name: np.where(single, np.nan, actuarial.instalment(premium, count, surcharges[name]))
            for name, count in FREQUENCIES.items()
        }


def commission_scale(company: Company, code: str, premium_years: int) -> CommissionScale:
    plan = company.plans[code]
    if not isinstance(plan.commission, str):
        return CommissionScale.model_construct(agent=plan.commission or (0.0,))
    scales = [s for s in company.commission_scales[plan.commission] if s.from_term <= premium_years]
    if not scales:
        cause = tr(
            "the scale has no from_term as low as {plan}'s {years} years of premiums",
            plan=code,
            years=premium_years,
        )
        raise SettingError((*plan.key, "commission"), cause)
    return max(scales, key=lambda scale: scale.from_term)


def longest_commission(company: Company, code: str, tables: Tables) -> tuple[float, ...] | None:
    """The total by policy year, at the plan's longest premium term. None if it names none."""
    plan = company.plans[code]
    if not isinstance(plan.commission, str):
        given: tuple[float, ...] | None = plan.commission
        return given
    with blaming(code, plan):
        longest = int(contract(plan, tables, RiskClass()).premium_years.max())
    parts = [getattr(commission_scale(company, code, longest), payee) for payee in PAYEES]
    return tuple(np.sum([run_on(part, max(map(len, parts))) for part in parts], axis=0).tolist())


def run_on(values: tuple[float, ...], years: int) -> Floats:
    """One value for each policy year. A short list runs on with its last."""
    return np.array(values[:years] + values[-1:] * (years - len(values)))
