"""What a best estimate expects of policies from their issue, by policy year.

A cohort is the policies that differ only in their amounts and in how long ago they were issued.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from tarifa.plans.basis import Assumption, Basis, Values
from tarifa.plans.contracts import blaming
from tarifa.plans.product import PAYEES, Floats, Product, commission_scale, run_on
from tarifa.plans.risk_classes import Tables, rated
from tarifa.settings import Assumed, Classes, Company, Plan
from tarifa.settings.selling import DEFAULT_SURCHARGES

from .cells import Cells

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

KEY = [
    "age",
    "status",
    "frequency",
    "extra_mortality",
    "years_before_term",
    "last_month",
    "years_done",
]
"""What tells one product's cohorts apart. `years_done` is 0 unless mortality improves."""
_NOTHING = Assumption((0.0,))


@dataclass(frozen=True, eq=False)
class Cohorts:
    """Each array has a row for each cohort. Those of two axes are by policy year."""

    is_paying: Flags
    frequency: Ints
    surcharge: Floats
    premium_months: Ints
    last_month: Ints
    """The months from issue to the end of cover."""
    paid_up_lapse: Floats
    death_rate: Floats
    lapse_rate: Floats
    death_benefit: Floats
    refund: Floats
    """Paid on death, for each unit of yearly premium."""
    surrender_value: Floats
    survival_benefit: Floats
    """Paid at the year's end; for an annuity, in the course of the year."""
    bought_endowment: Floats
    """1 in the year at whose end a converted policy's pure endowment is paid."""
    dividend: Floats
    premium_pattern: Floats
    commission: Floats
    premium_expense: Floats
    """Without commission."""
    thousand_expense: Floats
    policy_expense: Floats
    claim_expense: Floats
    surrender_expense: Floats

    @classmethod
    def joined(cls, parts: Sequence["Cohorts"]) -> "Cohorts":
        if len(parts) == 1:
            return parts[0]
        years = max(part.death_rate.shape[1] for part in parts)

        def padded(values: Floats) -> Floats:
            missing = years - values.shape[1] if values.ndim == 2 else 0
            if not missing:
                return values
            return np.hstack([values, np.zeros((len(values), missing), values.dtype)])

        names = [item.name for item in fields(cls)]
        return cls(*(np.concatenate([padded(getattr(p, name)) for p in parts]) for name in names))


def cohorts_of(product: Product, basis: Basis, tables: Tables, keys: Cells) -> Cohorts:
    """One for each row of `keys`."""
    contract, plan = product.contract, product.plan
    age, frequency, before, last_month = (
        keys[name].astype(np.int64)
        for name in ("age", "frequency", "years_before_term", "last_month")
    )
    rows, status = age - contract.ages[0], keys["status"]
    paying, has_values = status == "active", (status != "extended_term")[:, None]
    # A basis counts policy years from the first issue, and a contract from its term's start.
    years = before[:, None] + np.arange(contract.years)

    def by_year(name: str, at: Ints = years) -> Floats:
        return _at(basis.get(name, _NOTHING).value, at)

    paying_years, cover_years = contract.premium_years[rows], contract.cover_years[rows]
    frequency = np.where((paying_years == 1) & (cover_years > 1), 1, frequency)
    pattern = contract.premium_pattern[rows] * paying[:, None]
    commission = _commission(product, paying_years, years)
    included = by_year("commission") if "commission" in basis else commission
    overheads = by_year("premium_expense") - included
    terms = (plan.pricing or Assumed()).over(plan.current)
    dividend = by_year("dividend") / 1000 * has_values
    benefit, refund = contract.death_benefit[rows], 11 / 24 * bool(terms.premium_refund) * pattern
    if contract.refunded_premiums is not None:
        benefit = benefit * ~paying[:, None]
        refund = np.maximum(refund, contract.refunded_premiums[rows] * paying[:, None])
    # What the first year costs beyond the second was spent at issue.
    running = np.maximum(years, 1)
    counts, at = np.unique(frequency, return_inverse=True)
    return Cohorts(
        is_paying=paying,
        frequency=np.minimum(frequency, 12),
        surcharge=np.array([surcharge(product.company, plan, n) for n in counts.tolist()])[at],
        premium_months=12 * paying_years * paying,
        last_month=np.minimum(12 * cover_years, last_month),
        paid_up_lapse=basis["paid_up_lapse"].value[0] * has_values[:, 0],
        death_rate=_death_rates(product, basis, tables, keys, years),
        lapse_rate=by_year("lapse"),
        death_benefit=benefit + 13 / 24 * bool(terms.dividend_on_death) * dividend,
        refund=refund,
        surrender_value=np.where(
            paying[:, None], product.surrender_value[rows], _paid_up_value(product)[rows]
        )
        * has_values,
        survival_benefit=_survival_benefit(product)[rows] * has_values,
        bought_endowment=1.0
        * (years - before[:, None] + 1 == contract.maturity_years[rows, None])
        * ~paying[:, None],
        dividend=dividend,
        premium_pattern=pattern,
        # If `premium_expense` is below the commission scale, the commission is capped at it.
        commission=commission + np.minimum(overheads, 0.0),
        premium_expense=np.maximum(overheads, 0.0),
        thousand_expense=by_year("thousand_expense", running) / 1000,
        policy_expense=by_year("policy_expense", running),
        claim_expense=by_year("claim_expense"),
        surrender_expense=by_year("surrender_expense"),
    )


def _at(values: Values, years: Ints) -> Floats:
    """A list runs on with its last value."""
    found: Floats = np.array(values, dtype=np.float64)[np.minimum(years, len(values) - 1)]
    return found


def _death_rates(
    product: Product, basis: Basis, tables: Tables, keys: Cells, years: Ints
) -> Floats:
    contract, mortality, age = (
        product.contract,
        basis["mortality"],
        keys["age"].astype(np.int64),
    )
    table, level = rated(
        tables, str(mortality.mortality_table), mortality.classes or Classes(), product.risk
    )
    with blaming(product.code, product.plan, "best_estimate"):
        rates = contract.death_rates(table)[age - contract.ages[0]]
    if years[:, 0].any():
        renewed = np.take_along_axis(
            table.rates(age - years[:, 0], int(years.max()) + 1), years, axis=1
        )
        rates = np.where(np.isnan(renewed), rates, renewed)
    factor = level * mortality.value[0] * _at((*basis["selection"].value, 1.0), years)
    factor *= 1 + keys["extra_mortality"].astype(np.float64)[:, None]
    if "improvement" in basis:
        ahead = np.maximum(np.arange(contract.years) - keys["years_done"][:, None], 0)
        left = 1 - run_on(basis["improvement"].value, int(ahead.max()) + 1)
        factor *= np.append(1.0, np.cumprod(left))[ahead]
    return np.where(rates < 1, np.minimum(rates * factor, 1.0), 1.0)


def _commission(product: Product, paying_years: Ints, years: Ints) -> Floats:
    found = np.zeros(years.shape)
    for term in np.unique(paying_years).tolist():
        scale, own = commission_scale(product.company, product.code, term), paying_years == term
        found[own] = sum(_at(getattr(scale, payee), years[own]) for payee in PAYEES)
    return found


def surcharge(company: Company, plan: Plan, frequency: int) -> float:
    """A frequency with none of its own takes that of the next higher usual one."""
    stated = {1: 0.0} | DEFAULT_SURCHARGES | company.instalments.by_frequency()
    stated |= plan.instalments.by_frequency()
    return stated.get(frequency, stated[4 if frequency == 3 else 12])


def _paid_up_value(product: Product) -> Floats:
    """Paid-up cover keeps the share of its reserve that the plan pays on surrender."""
    reserve = product.reserves.terminal_reserve[:, 1:]
    share = np.minimum(product.surrender_value / np.where(reserve > 0, reserve, np.inf), 1.0)
    value: Floats = share * product.reserves.single_premium[:, 1:]
    return value


def _survival_benefit(product: Product) -> Floats:
    contract = product.contract
    if product.plan.kind == "annuity_due":
        return contract.survival_benefit[:, :-1]
    # Whoever outlives the technical table is paid the last reserve.
    at_end = np.arange(1, contract.years + 1) == contract.cover_years[:, None]
    return np.where(
        at_end, product.reserves.terminal_reserve[:, 1:], contract.survival_benefit[:, 1:]
    )
