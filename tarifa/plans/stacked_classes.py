"""A plan's risk classes as one product, whose arrays have the rows of one class after another.

A profit test works on each row alone, and on so few rows its time is nearly all overhead. So four
classes are priced together in little more than the time of one, with the same figures.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from tarifa import actuarial
from tarifa.settings import Classes

from .product import Floats, Product
from .risk_classes import RiskClass, Tables


def stacked(products: Sequence[Product]) -> list[Product]:
    """One plan's classes, in as few products as have one length of cover each.

    Renewals read the rows of other ages, and a fund's floor is simulated class by class. So plans
    with either stay as they are.
    """
    if products[0].plan.kind == "renewable_term" or products[0].plan.fund:
        return list(products)
    by_length = defaultdict(list)
    for product in products:
        by_length[product.contract.years].append(product)
    return [_Stack.made_of(alike) if alike[1:] else alike[0] for alike in by_length.values()]


@dataclass(frozen=True, eq=False, kw_only=True)
class _Stack(Product):
    """Its `risk` is neither class's, so whatever needs a class must go by `parts`."""

    members: tuple[Product, ...]

    @classmethod
    def made_of(cls, members: Sequence[Product]) -> "_Stack":
        first, contracts = members[0], tuple(each.contract for each in members)
        contract = _Contracts(**_joined(contracts), members=contracts)
        bases = [each.reserves.basis for each in members]
        table, multiplier = _by_row(first, [(b.table, b.mortality_multiplier) for b in bases])
        basis = actuarial.TechnicalBasis(table, first.plan.interest, multiplier)
        values = _joined([each.reserves for each in members])
        reserves = actuarial.Reserves(**values | {"contract": contract, "basis": basis})
        return cls(
            first.company, first.code, RiskClass(), reserves, first.plan, members=tuple(members)
        )

    @property
    def parts(self) -> tuple[Product, ...]:
        return self.members

    @cached_property
    def class_by_row(self) -> dict[str, Any]:
        classes = np.array([each.risk for each in self.members], dtype=object)
        by_row = classes.repeat(self.members[0].contract.ages.size, axis=0)
        return dict(zip(RiskClass._fields, by_row.T, strict=True))

    @cached_property
    def surrender_value(self) -> Floats:
        return np.concatenate([each.surrender_value for each in self.members])

    def rated(self, tables: Tables, name: str, classes: Classes) -> tuple[Any, Any]:
        return _by_row(self.members[0], [m.rated(tables, name, classes) for m in self.members])


@dataclass(frozen=True, eq=False, kw_only=True)
class _Contracts(actuarial.Contract):
    members: tuple[actuarial.Contract, ...]

    def _unmultiplied(self, table: Any) -> Floats:
        """`table` has one for each member."""
        return _table_rates(self.members, table)


@lru_cache(maxsize=4)
def _table_rates(
    contracts: tuple[actuarial.Contract, ...], tables: tuple[actuarial.MortalityTable, ...]
) -> Floats:
    pairs = zip(contracts, tables, strict=True)
    return np.concatenate([contract.death_rates(table) for contract, table in pairs])


def _by_row(
    member: Product, ratings: Sequence[tuple[actuarial.MortalityTable, float]]
) -> tuple[Any, Any]:
    """The classes' tables, and a column of their multipliers. All classes have the same ages."""
    tables, multipliers = zip(*ratings, strict=True)
    return tables, np.array(multipliers).repeat(member.contract.ages.size)[:, None]


def _joined(values: Sequence[Any]) -> dict[str, Any]:
    """Their fields: the arrays end to end, and the first's value of any other."""
    found = {}
    for item in fields(values[0]):
        each = [getattr(value, item.name) for value in values]
        found[item.name] = np.concatenate(each) if isinstance(each[0], np.ndarray) else each[0]
    return found
