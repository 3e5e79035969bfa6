"""Why a premium changed, and what its profit depends on."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tarifa.plans.basis import EXPENSES, Basis, missing
from tarifa.plans.product import Floats

from .pricer import Pricer

_STEPS = {
    "mortality": ("mortality", "selection"),
    "lapse": ("lapse", "paid_up_lapse"),
    "expenses": (*EXPENSES, "commission", "surrender_expense", "average_sum", "inflation"),
    "interest": ("interest",),
}


def walk(on_sale: Floats, old: Pricer, new: Pricer) -> Iterator[tuple[str, Floats, Floats]]:
    """Each step's name, its change, and the premium after it.

    One group of assumptions changes at a time. A halfway basis with no premium moves nothing,
    and leaves its part to the next step.
    """
    before = on_sale
    for step, pricer in _halfway(old, new):
        solution = pricer.equation().solution
        after = np.where(np.isnan(solution), before, solution)
        yield step, after - before, after
        before = after
    if new.product.plan.checks.raise_premium:
        yield "checks", new.premium - before, new.premium


def _halfway(old: Pricer, new: Pricer) -> Iterator[tuple[str, Pricer]]:
    basis = _swapped(old.basis, new.basis, "expenses") if missing(old.basis) else old.basis
    terms = old.terms
    yield "unexplained", replace(old, basis=basis)
    for step in _STEPS:
        basis = _swapped(basis, new.basis, step)
        if step == "expenses":
            terms = terms.model_copy(update={"loadings": new.terms.loadings})
        yield step, replace(old, basis=basis, terms=terms)
    yield "method", new


def _swapped(basis: Basis, other: Basis, step: str) -> Basis:
    kept = {name: item for name, item in basis.items() if name not in _STEPS[step]}
    return kept | {name: other[name] for name in _STEPS[step] if name in other}


def shocked(pricer: Pricer) -> Iterator[tuple[str, float, Pricer]]:
    """Each assumption moved down and up by the company's `sensitivity`."""
    for name, size in pricer.product.company.sensitivity:
        for shock in (-size, size) if size else ():
            yield name, shock, replace(pricer, shocks={name: shock})
