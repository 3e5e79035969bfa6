"""The mortality, selection and lapse rates that the studies propose for a plan."""

from tarifa.plans.basis import Basis
from tarifa.studies.observations import Observations

from . import classical
from .classical import studied
from .pooled_lapses import Lapses, lapse_pool, pooled_lapses
from .pooled_mortality import pooled_mortality
from .pools import Bases, pool_of, priors_beside

__all__ = ["lapse", "lapse_study", "mortality", "studied"]


def mortality(study: Observations, prior: Basis, code: str) -> Basis:
    if study.company.assumptions.credibility != "variance":
        return classical.mortality(study, prior, code)
    sort, priors = priors_beside(study, prior, code, ("mortality", "selection"))
    pool = pool_of(study, code)
    found = study.once(("mortality", sort, pool), lambda: pooled_mortality(study, priors, pool))
    return found.get(code, {})


def lapse(study: Observations, prior: Basis, code: str) -> Basis:
    """With `paid_up_lapse`, where the rule studies it."""
    if study.company.assumptions.credibility != "variance":
        return classical.lapse(study, prior, code)
    found: Basis = {}
    for name in ("lapse", "paid_up_lapse"):
        found |= lapse_study(study, prior, code, name)[0].get(code, {})
    return found


def lapse_study(
    study: Observations, prior: Basis, code: str, name: str
) -> tuple[Bases, dict[str, Lapses]]:
    """That of the plan's whole pool."""
    sort, priors = priors_beside(study, prior, code, (name,))
    pool = lapse_pool(study, name, code)
    return study.once((name, sort, pool), lambda: pooled_lapses(study, priors, name, pool))
