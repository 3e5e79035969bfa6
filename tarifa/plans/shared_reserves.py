"""A contract's reserves, worked out once for all the plans and stages that have that contract.

They are worked out from a copy of the plan that has only the settings in their key, and from only
the tables in it. So nothing outside the key can reach them.
"""

import hashlib
from collections.abc import Hashable
from functools import lru_cache
from threading import Lock

import numpy as np

from tarifa import actuarial
from tarifa.settings import Plan

from .contracts import contract, technical_basis
from .risk_classes import RiskClass, Tables

_SELLING = {
    *("coverage", "currency", "fund", "valuation", "surrender", "administration_loading"),
    *("expense_reserve", "commission", "instalments", "policy_fee", "annuity_frequency", "checks"),
    *("current", "best_estimate", "pricing", "cohort_ledger", "model_office"),
}
"""The settings that leave the reserves alone. Any other, such as a new one, tells plans apart."""
_MOST_BYTES = 200 * 2**20

_known: dict[Hashable, tuple[actuarial.Reserves, int]] = {}
_held = 0
_lock = Lock()


def shared_reserves(plan: Plan, tables: Tables, risk: RiskClass) -> actuarial.Reserves:
    named = {name: tables[name] for name in (plan.table, *plan.classes.tables.values())}
    key = (plan.model_dump_json(exclude=_SELLING), risk, *map(_digest, named.values()))
    if found := _known.get(key):
        return found[0]
    # Reading a setting that this copy lacks is an error.
    bare = plan.model_copy()
    for name in _SELLING:
        del vars(bare)[name]
    basis = technical_basis(bare, named, risk)
    reserves = actuarial.reserves(contract(bare, named, risk), basis, bare.reserve_method)
    _keep(key, reserves)
    return reserves


def forget() -> None:
    global _held
    with _lock:
        _known.clear()
        _held = 0


def _keep(key: Hashable, reserves: actuarial.Reserves) -> None:
    """When full, the newest gives way: each stage starts again from the first plan."""
    global _held
    parts = (*vars(reserves).values(), *vars(reserves.contract).values())
    arrays = [part for part in parts if isinstance(part, np.ndarray)]
    for array in arrays:
        array.setflags(write=False)
    size = sum(array.nbytes for array in arrays)
    with _lock:
        while _known and _held + size > _MOST_BYTES:
            _held -= _known.popitem()[1][1]
        if key not in _known:
            _known[key] = reserves, size
            _held += size


@lru_cache(maxsize=64)
def _digest(table: actuarial.MortalityTable) -> bytes:
    """Of all that it holds, as two companies or two closes may give one name to different rates."""
    held = vars(table) | {"qx": table.qx.tolist(), "select": dict(table.select)}
    return hashlib.sha256(repr(held).encode()).digest()
