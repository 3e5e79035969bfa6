"""Which plans learn from each other, and the priors that their experience is measured against."""

import re
from dataclasses import replace
from statistics import mode

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tarifa.errors import suggestion
from tarifa.messages import tr
from tarifa.plans.basis import Assumption, Basis, prior_basis, with_section
from tarifa.plans.product import Floats
from tarifa.settings import Assumed, Company, SettingError
from tarifa.studies.observations import Observations

UNKNOWN_PLAN = "unknown"
"""That of the policies which only endorsements name."""
NO_PLAN = ""
"""Stands for the policies whose plan is blank or not declared. They take the commonest prior."""
OWN_INTERVAL = 0.99
"""A plan's value is kept inside this interval of its own experience."""

_DECREMENTS = ("mortality", "selection", "lapse")

Bases = dict[str, Basis]
Mask = NDArray[np.bool_]


def pool_of(study: Observations, code: str) -> str:
    plan = study.company.plans.get(code)
    if plan is None:
        return "assured"
    if plan.coverage != "death" or code in study.riders:
        return "riders"
    return "annuitants" if plan.is_annuity else "assured"


def groups(company: Company) -> dict[str, str]:
    """The group of each plan that `study.groups` names."""
    found: dict[str, str] = {}
    for name, patterns in company.study.groups.items():
        key = ("study", "groups", name)
        for pattern in patterns:
            form = re.compile(".*".join(map(re.escape, pattern.split("*"))))
            codes = [code for code in company.plans if form.fullmatch(code)]
            if not codes:
                hint = suggestion(pattern, list(company.plans))
                raise SettingError(
                    key,
                    tr("no long-term plan matches '{pattern}'; {hint}", pattern=pattern, hint=hint),
                )
            for code in codes:
                if found.setdefault(code, name) != name:
                    cause = tr(
                        "{plan} is also in the group {group}; keep it in only one",
                        plan=code,
                        group=found[code],
                    )
                    raise SettingError(key, cause)
    return found


def members(study: Observations, codes: list[str]) -> list[Mask]:
    """For each group, which of these plans are in it."""
    named = study.once("groups", lambda: groups(study.company))
    labels = np.array([named.get(code, "") for code in codes])
    return [labels == name for name in sorted(set(labels) - {""})]


def priors(study: Observations, *, priced: bool) -> Bases:
    """Each plan's `current` section over the defaults, and if `priced`, `pricing` over that."""

    def work() -> Bases:
        company = study.company
        found = {}
        for code, plan in company.plans.items():
            section = (priced and plan.pricing) or Assumed()
            found[code] = with_section(
                prior_basis(company, plan, None), plan, section, None, "prior"
            )
        assured = [found[code] for code in found if pool_of(study, code) == "assured"]
        if assured:
            usual = mode(_stated(basis, _DECREMENTS) for basis in assured)
            found[NO_PLAN] = next(b for b in assured if _stated(b, _DECREMENTS) == usual)
        return found

    return study.once(("priors", priced), work)


def priors_beside(
    study: Observations, prior: Basis, code: str, names: tuple[str, ...]
) -> tuple[bool | tuple[object, ...], Bases]:
    """All plans' priors, of the same sort as this plan's, and a key that tells the sorts apart."""
    stated = _stated(prior, names)
    for priced in (False, True):
        if _stated((found := priors(study, priced=priced))[code], names) == stated:
            return priced, found
    return (code, stated), found | {code: prior}


def _stated(basis: Basis, names: tuple[str, ...]) -> tuple[object, ...]:
    return tuple((basis[n].value, basis[n].mortality_table, basis[n].classes) for n in names)


def divided(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Floats:
    top, bottom = np.broadcast_arrays(np.asarray(top, float), np.asarray(bottom, float))
    found: Floats = np.divide(top, bottom, out=np.full(top.shape, otherwise), where=bottom > 0)
    return found


def factor(actual: ArrayLike, expected: ArrayLike, spread: float) -> Floats:
    """On a prior that may be wrong by this relative spread: `(actual + k) / (expected + k)`."""
    k = spread**-2
    return (np.asarray(actual, float) + k) / (np.asarray(expected, float) + k)


def explained(
    item: Assumption, value: Floats, prior: Floats, observed: Floats, volume: Floats, z: Floats
) -> Assumption:
    """The pool's result is the published prior, so `value = Z x observed + (1 - Z) x prior`.

    Where an interval has moved the value further than `z` would, Z is the weight that it took.
    """
    gap = np.nan_to_num(observed - prior)
    moved = np.abs(gap) > 1e-9
    z = np.where(moved, (value - prior) / np.where(moved, gap, 1.0), z).clip(0.0, 1.0)
    return replace(
        item,
        value=tuple(value.tolist()),
        prior=tuple(prior.tolist()),
        observed=tuple(observed.tolist()),
        volume=tuple(volume.tolist()),
        credibility=tuple(z.tolist()),
        origin="study",
        pooled=True,
    )
