"""A plan's assumptions: the prior, what replaces it, and their form in the warehouse."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tarifa import actuarial
from tarifa.schema.results import BASIS
from tarifa.settings import Assumed, Company, Plan
from tarifa.warehouse.build import Build

from .products import Floats, Tables

DEFAULT_LAPSE = (0.30, 0.18, 0.15, 0.13, 0.12, 0.11, 0.10, 0.09, 0.08, 0.075, 0.07, 0.06)
COSTS = ("thousand_expense", "policy_expense", "claim_expense")
"""The expenses that are amounts of money, and so rise with prices."""
EXPENSES = ("premium_expense", *COSTS)
_BY_YEAR = ("selection", "lapse", *EXPENSES[:3])
_SAME_NAME = ("selection", "lapse", "paid_up_lapse", "interest", "inflation", "average_sum")
_KEYS = {"mortality": "mortality_multiplier"} | {name: name for name in _SAME_NAME + EXPENSES}
"""The key of `pricing` or `current` that gives each assumption."""

Values = tuple[float, ...]


@dataclass(frozen=True)
class Assumption:
    """Values by policy year. The evidence beside them may stop at an earlier year."""

    value: Values
    origin: str = "prior"
    prior: Values = ()
    observed: Values = ()
    volume: Values = ()
    credibility: Values = ()
    margin: Values = ()
    growth: float | None = None
    mortality_table: str | None = None

    def by_year(self, years: int) -> Floats:
        """A list runs on with its last value."""
        values = np.array(self.value)[np.minimum(np.arange(years), len(self.value) - 1)]
        grown: Floats = values * (1 + (self.growth or 0.0)) ** np.arange(years)
        return grown


Basis = dict[str, Assumption]


def prior_basis(company: Company, plan: Plan, inflation: float, average_sum: float | None) -> Basis:
    """The plan's `current` section over the defaults. Expenses have no default."""
    basis = {
        "mortality": Assumption((1.0,), mortality_table=company.study.expected_table),
        "selection": Assumption((1.0,)),
        "lapse": Assumption(DEFAULT_LAPSE),
        "paid_up_lapse": Assumption((0.0,)),
        "interest": Assumption((plan.interest,)),
        "inflation": Assumption((inflation,)),
    }
    if average_sum:
        basis["average_sum"] = Assumption((average_sum,))
    basis = with_section(basis, plan, plan.current, "prior")
    return {name: replace(item, prior=item.value) for name, item in basis.items()}


def with_section(basis: Basis, plan: Plan, section: Assumed, origin: str) -> Basis:
    """Each key that the section gives replaces that assumption, exactly as given."""
    given = {name: getattr(section, key) for name, key in _KEYS.items()}
    if section.table is not None:
        given["mortality"] = given["mortality"] or 1.0
        given["selection"] = given["selection"] or ()
    if given["selection"] is not None and given["selection"][-1:] != (1.0,):
        given["selection"] += (1.0,)

    result = dict(basis)
    if any(given[name] is not None for name in EXPENSES):
        result.setdefault("premium_expense", Assumption(plan.commission or (0.0,)))
        result = {name: Assumption((0.0,)) for name in COSTS} | result
    for name, value in given.items():
        if value is not None:
            values = value if isinstance(value, tuple) else (value,)
            old = result.get(name, Assumption(()))
            result[name] = replace(
                old, value=values, origin=origin, credibility=(), margin=(), growth=None
            )
    if section.table not in (None, basis["mortality"].mortality_table):
        # What was observed on one table says nothing about another.
        for name in ("mortality", "selection"):
            result[name] = Assumption(result[name].value, origin)
        result["mortality"] = replace(result["mortality"], mortality_table=section.table)
    if section.inflation is not None:
        result |= {n: replace(result[n], growth=section.inflation) for n in COSTS if n in result}
    return result


def missing(basis: Basis) -> str | None:
    """What stops a plan from being projected on this basis."""
    if "premium_expense" not in basis:
        return "it has no expenses, from a study or a setting"
    per_policy = any(basis["policy_expense"].value + basis["claim_expense"].value)
    if per_policy and "average_sum" not in basis:
        return "its expenses per policy need an average_sum, from the policies or a setting"
    return None


def experience(basis: Basis, tables: Tables, years: int) -> actuarial.Experience:
    per_policy = 1 / basis["average_sum"].value[0] if "average_sum" in basis else 0.0
    thousand, policy, claim = (basis[name].by_year(years) for name in COSTS)
    return actuarial.Experience(
        table=tables[str(basis["mortality"].mortality_table)],
        mortality_multiplier=basis["mortality"].value[0],
        selection=basis["selection"].value,
        lapse=basis["lapse"].value,
        paid_up_lapse=basis["paid_up_lapse"].value[0],
        interest=basis["interest"].value,
        premium_expense=basis["premium_expense"].value,
        unit_expense=thousand / 1000 + policy * per_policy,
        claim_expense=claim * per_policy,
    )


def to_rows(basis: Basis) -> Iterator[dict[str, Any]]:
    for name, item in basis.items():
        for year, value in enumerate(item.value):
            weight = _at(item.credibility, year) or 0.0
            prior = _at(item.prior, min(year, len(item.prior) - 1))
            untouched = item.origin == "study" and not weight and value == prior
            yield {
                "assumption": name,
                "policy_year": year + 1 if name in _BY_YEAR or len(item.value) > 1 else None,
                "observed": _at(item.observed, year),
                "volume": _at(item.volume, year),
                "credibility": weight,
                "prior": prior,
                "margin": _at(item.margin, year) or 0.0,
                "value": value,
                "growth": item.growth,
                "origin": "prior" if untouched else item.origin,
                "mortality_table": item.mortality_table,
            }


def read_basis(build: Build, name: str, plan: str) -> Basis:
    """The values as published, so that the table explains every premium."""
    rows = build.records(
        f"""select assumption, list(value order by policy_year) as value, max(growth) as growth,
            max(mortality_table) as mortality_table
        from {BASIS} where basis = ? and plan = ? group by assumption""",
        name,
        plan,
    )
    return {row.pop("assumption"): Assumption(tuple(row.pop("value")), **row) for row in rows}


def _at(values: Values, year: int) -> float | None:
    return values[year] if 0 <= year < len(values) else None
