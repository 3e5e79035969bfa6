"""A plan's settings as a contract, with its values on the technical basis."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tarifa import actuarial
from tarifa.settings import Company, Plan, SettingError

Floats = NDArray[np.float64]
Tables = Mapping[str, actuarial.MortalityTable]


@dataclass(frozen=True)
class Product:
    code: str
    plan: Plan
    contract: actuarial.Contract
    basis: actuarial.TechnicalBasis
    reserves: actuarial.Reserves
    surrender_value: Floats

    @property
    def paid_up_sum(self) -> Floats:
        return actuarial.paid_up_sums(self.reserves, self.surrender_value)


@contextmanager
def blaming(*key: str) -> Iterator[None]:
    """Turn the mathematics' refusal into a fault of this setting."""
    try:
        yield
    except actuarial.ActuarialError as error:
        raise SettingError(key, str(error)) from None


def technical_basis(plan: Plan, tables: Tables) -> actuarial.TechnicalBasis:
    return actuarial.TechnicalBasis(tables[plan.table], plan.interest, plan.mortality_multiplier)


def products(company: Company, tables: Tables) -> list[Product]:
    return [_product(code, plan, tables) for code, plan in company.plans.items()]


def _product(code: str, plan: Plan, tables: Tables) -> Product:
    basis, ages = technical_basis(plan, tables), np.array(plan.issue_ages)
    with blaming("plans", code, "ages"):
        contract = actuarial.level_contract(
            plan.kind,
            ages,
            term=plan.term if plan.to_age is None else plan.to_age - ages,
            premium_term=plan.premium_term,
            table=basis.table,
        )
        reserves = actuarial.reserves(contract, basis, plan.reserve_method)
    if isinstance(plan.surrender, str):
        surrender = actuarial.graded_surrender(contract, reserves)
    else:
        surrender = actuarial.scaled_surrender(reserves, plan.surrender)
    return Product(code, plan, contract, basis, reserves, surrender)
