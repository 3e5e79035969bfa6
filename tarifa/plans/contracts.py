"""A plan's settings as a contract."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tarifa import actuarial
from tarifa.messages import said, tr
from tarifa.settings import Plan, SettingError
from tarifa.settings.shapes import Growth

from .risk_classes import RiskClass, Tables, rated, risk_classes

Floats = NDArray[np.float64]

_KINDS: dict[str, Any] = {"renewable_term": "term", "variable_life": "whole_life"}
_SHAPES: dict[str, Any] = {
    "level": actuarial.Level,
    "arithmetic": actuarial.Arithmetic,
    "geometric": actuarial.Geometric,
    "stepped": actuarial.Stepped,
    "loan": actuarial.Loan,
}
_BY_AGE = {"term": "to_age", "premium_term": "premium_to_age", "deferral": "deferred_to_age"}


@contextmanager
def blaming(code: str, plan: Plan, section: str | None = None) -> Iterator[None]:
    """Turn the mathematics' refusal into a fault of this section, or of the key that caused it."""
    try:
        yield
    except actuarial.ActuarialError as error:
        key = section or error.argument or "kind"
        if key in _BY_AGE and getattr(plan, _BY_AGE[key]):
            key = _BY_AGE[key]
        member = "" if code == plan.key[-1] else f"{code}: "
        cause = member + said(error)
        if key in ("term", "to_age"):
            cause = tr("{cause}; shorten it, or narrow `ages`", cause=cause)
        raise SettingError((*plan.key, key), cause) from None


def technical_basis(plan: Plan, tables: Tables, risk: RiskClass) -> actuarial.TechnicalBasis:
    table, multiplier = rated(tables, plan.table, plan.classes, risk)
    if plan.kind == "renewable_term":
        table = past_selection(table)
    return actuarial.TechnicalBasis(table, plan.interest, plan.mortality_multiplier * multiplier)


def past_selection(table: actuarial.MortalityTable) -> actuarial.MortalityTable:
    """The ultimate rates. An age too young to have one takes the rate of its earliest entrant."""
    if not table.select:
        return table
    rates = {
        age + year: rate
        for age in sorted(table.select, reverse=True)
        for year, rate in enumerate(table.select[age])
        if not np.isnan(rate)
    }
    rates |= {age: q for age, q in enumerate(table.qx, table.first_age) if not np.isnan(q)}
    ages = range(min(rates), table.last_age + 1)
    qx = np.array([rates.get(age, np.nan) for age in ages])
    return replace(table.ultimate(), first_age=ages[0], qx=qx)


def contract(plan: Plan, tables: Tables, risk: RiskClass) -> actuarial.Contract:
    """Loan cover pays for as long as it can, by default, with no negative reserve in any class."""
    declared = _declared(plan, technical_basis(plan, tables, risk))
    if plan.benefit.growth != "loan" or plan.premium_term or plan.premium_to_age:
        return declared
    classes = risk_classes(plan.classes.by_sex, plan.classes.by_smoker)
    bases = [technical_basis(plan, tables, other) for other in classes]
    return declared.paid_in(
        min(actuarial.longest_premium_term(declared, basis, plan.reserve_method) for basis in bases)
    )


def growth_by_year(plan: Plan) -> tuple[Floats, Floats]:
    """What the sum and the premium are multiplied by, in each year of a plan with no deferral."""
    years = plan.years_of_term or (plan.to_age or 100) - plan.issue_ages.start
    shapes = _shape(plan.benefit), _shape(plan.premium, _premium_defaults(plan))
    with blaming(plan.key[-1], plan):
        made = actuarial.make_contract(
            "term", [0], term=years, benefit=shapes[0], premium=shapes[1]
        )
    return made.death_benefit[0], made.premium_pattern[0]


def _declared(plan: Plan, basis: actuarial.TechnicalBasis) -> actuarial.Contract:
    ages = np.array(plan.issue_ages)
    deferral = plan.deferred_to_age - ages if plan.deferred_to_age else plan.deferral or 0
    made = actuarial.make_contract(
        _KINDS.get(plan.kind, plan.kind),
        ages,
        term=plan.to_age - ages - deferral if plan.to_age else plan.years_of_term,
        premium_term=plan.premium_to_age - ages if plan.premium_to_age else plan.premium_term,
        deferral=deferral,
        table=basis.table,
        benefit=_shape(plan.benefit),
        premium=_shape(plan.premium, _premium_defaults(plan)),
        allocations=plan.allocations,
    )
    return actuarial.with_refund(made, basis, deferral) if plan.refund_on_death else made


def _premium_defaults(plan: Plan) -> dict[str, float]:
    """Stepped premiums follow a stepped benefit. On any other, the first year is not free."""
    if plan.premium.growth != "stepped":
        return {}
    return plan.benefit.arguments if plan.benefit.growth == "stepped" else {"start": 1.0}


def _shape(growth: Growth, defaults: dict[str, float] | None = None) -> actuarial.Shape:
    shape: actuarial.Shape = _SHAPES[growth.growth](**(defaults or {}) | growth.arguments)
    return shape
