"""Lapses by variance: from the priors to the company, to each group, and to each plan."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tarifa import actuarial
from tarifa.plans.product import Floats
from tarifa.studies.observations import Observations

from .pools import (
    NO_PLAN,
    OWN_INTERVAL,
    UNKNOWN_PLAN,
    Bases,
    Mask,
    divided,
    explained,
    factor,
    members,
    pool_of,
)

_PRIOR_SPREAD = 0.5
_SPREADS = np.geomspace(0.03, 2.0, 25)
_USUAL_SPREAD = 0.25
"""Between plans, until there are enough of them to show their own."""
_LAST_YEARS = 3


@dataclass(frozen=True)
class Lapses:
    """A row for each plan, and a column for each policy year."""

    lapses: Floats
    exposure: Floats

    def interval(self, confidence: float) -> tuple[Floats, Floats]:
        low, high = actuarial.binomial_interval(self.lapses, self.exposure, confidence)
        return np.nan_to_num(low, nan=0.0), np.nan_to_num(high, nan=1.0)


def lapse_pool(study: Observations, name: str, code: str) -> tuple[str, str]:
    """Annuities and plans with no surrender value share no `paid_up_lapse` with other plans."""
    plan = study.company.plans.get(code)
    alone = name == "paid_up_lapse" and plan and (plan.is_annuity or plan.surrender == (0.0,))
    return pool_of(study, code), code if alone else ""


def pooled_lapses(
    study: Observations, priors: Bases, name: str, pool: tuple[str, str]
) -> tuple[Bases, dict[str, Lapses]]:
    """The rates of the pool's plans, and the experience of each. `name` is the assumption's."""
    codes = [pool[1]] if pool[1] else [c for c in priors if lapse_pool(study, name, c) == pool]
    cells = study.once(("cells", name), lambda: _cells(study, name))
    if not cells:
        return {}, {}
    # One year past the data holds the rate that runs on.
    studied = int(cells["policy_year"].max()) + 1 if name == "lapse" else 1
    lengths = [max(studied, len(priors[code][name].value)) for code in codes]
    years = max(lengths)
    seen = _by_year(cells, codes, years)
    if not seen.exposure.any():
        return {}, {}
    prior = np.array([priors[code][name].by_year(years) for code in codes])
    groups = members(study, codes)
    rates, centre, z = _fit(seen, prior, groups)
    if name == "lapse" and pool[0] == "assured" and UNKNOWN_PLAN not in study.company.plans:
        unknown = _by_year(cells, [UNKNOWN_PLAN], years)
        if unknown.exposure.any():
            seen = _with_unknown(seen, unknown, rates)
            rates, centre, z = _fit(seen, prior, groups)
    observed = divided(seen.lapses, seen.exposure).clip(max=1.0)
    columns = zip(codes, lengths, rates, centre, observed, seen.lapses, z, strict=True)
    found = {
        code: {name: explained(priors[code][name], *(each[:length] for each in figures))}
        for code, length, *figures in columns
    }
    return (
        # Not one lapse is more likely a file without its exits than a rate of 0.
        found if seen.lapses.any() else {},
        {code: Lapses(seen.lapses[row], seen.exposure[row]) for row, code in enumerate(codes)},
    )


def _cells(study: Observations, name: str) -> dict[str, NDArray[Any]]:
    """As arrays, since each plan may be a pool of its own. Nothing if there are none."""
    cells = study.lapses if name == "lapse" else study.surrenders.assign(policy_year=1)
    if cells.empty:
        return {}
    declared = cells["plan"].isin([*study.company.plans, UNKNOWN_PLAN])
    places, plans = pd.factorize(cells["plan"].where(declared, NO_PLAN))
    return {
        "plans": plans.to_numpy(),
        "plan": places,
        "policy_year": cells["policy_year"].to_numpy(dtype=int),
    } | {sums: cells[sums].to_numpy(dtype=float, na_value=0.0) for sums in ("lapses", "exposure")}


def _by_year(cells: dict[str, NDArray[Any]], codes: list[str], years: int) -> Lapses:
    rows = {code: row for row, code in enumerate(codes)}
    row = np.array([rows.get(code, -1) for code in cells["plans"]])[cells["plan"]]
    at = row[row >= 0], cells["policy_year"][row >= 0] - 1
    sums = np.zeros((2, len(codes), years))
    for total, name in zip(sums, ("lapses", "exposure"), strict=True):
        np.add.at(total, at, cells[name][row >= 0])
    return Lapses(*sums)


def _with_unknown(seen: Lapses, unknown: Lapses, rates: Floats) -> Lapses:
    """Policies that lapsed before any extract showed their plan are shared by expected lapses."""
    weight = seen.exposure * rates
    weight = np.where(weight.any(axis=0), weight, seen.exposure.sum(axis=1, keepdims=True))
    share = weight / weight.sum(axis=0)
    return Lapses(seen.lapses + share * unknown.lapses, seen.exposure + share * unknown.exposure)


def _fit(seen: Lapses, prior: Floats, groups: list[Mask]) -> tuple[Floats, Floats, Floats]:
    """Each plan's rates, those that it would have had without that year's own lapses, and Z."""
    centre = _together(seen, prior)
    for group in groups:
        centre[group] = _together(Lapses(seen.lapses[group], seen.exposure[group]), centre[group])
    # A plan that lapses less than the others in most years will do so in the rest.
    actual, expected = _as_counts(seen, centre)
    totals = actual.sum(axis=1, keepdims=True), expected.sum(axis=1, keepdims=True)
    centre = (centre * factor(totals[0] - actual, totals[1] - expected, _spread(*totals))).clip(
        0, 1
    )

    actual, expected = _as_counts(seen, centre)
    z = 1 - factor(0.0, expected, _spread(actual, expected))
    rates = actuarial.blend(divided(seen.lapses, seen.exposure).clip(max=1.0), z, centre)
    return np.clip(rates, *seen.interval(OWN_INTERVAL)), centre, z


def _together(seen: Lapses, prior: Floats) -> Floats:
    """The plans' priors, moved year by year in the ratio that they show together."""
    lapses, exposure = seen.lapses.sum(axis=0), seen.exposure.sum(axis=0)
    expected = (seen.exposure * prior).sum(axis=0)
    if (known := np.flatnonzero(exposure)).size:
        for sums in (lapses, exposure, expected):
            sums[known[-1] + 1 :] = sums[known[-_LAST_YEARS:]].sum()
    observed, mean = divided(lapses, exposure, 0.0).clip(max=1.0), divided(expected, exposure, 0.0)
    # No ratio moves a prior of 0. Such plans move towards the rate that they themselves show.
    unset = prior == 0
    bare_exposure = (seen.exposure * unset).sum(axis=0)
    bare = divided((seen.lapses * unset).sum(axis=0), bare_exposure, 0.0).clip(max=1.0)
    observed = (observed - bare * divided(bare_exposure, exposure, 0.0)).clip(min=0.0)
    moved = 1 + _weight(exposure, mean) * (divided(observed, mean, 1.0) - 1)
    rates: Floats = np.where(unset, _weight(bare_exposure, bare) * bare, prior * moved)
    return rates.clip(max=1.0)


def _weight(exposure: Floats, rate: Floats) -> Floats:
    """Z = n / (n + k), with k = (1 - p) / (p s^2)."""
    return 1 - factor(0.0, exposure * rate / _staying(rate), _PRIOR_SPREAD)


def _as_counts(seen: Lapses, rates: Floats) -> tuple[Floats, Floats]:
    """Actual and expected lapses, scaled to vary as Poisson counts do."""
    return seen.lapses * (rates > 0) / _staying(rates), seen.exposure * rates / _staying(rates)


def _staying(rates: Floats) -> Floats:
    return np.maximum(1 - rates, 0.05)


def _spread(actual: Floats, expected: Floats) -> float:
    """The likeliest relative spread of the true ratios, if they follow a gamma law about 1."""
    from scipy.special import gammaln  # slow to import, and not needed for a quotation

    a, e, k = actual[expected > 0], expected[expected > 0], _SPREADS[:, None] ** -2
    likelihood = gammaln(a + k) - gammaln(k) + k * np.log(k) - (a + k) * np.log(e + k)
    belief = -0.5 * np.log(_SPREADS / _USUAL_SPREAD) ** 2
    return float(_SPREADS[np.argmax(likelihood.sum(axis=1) + belief)])
