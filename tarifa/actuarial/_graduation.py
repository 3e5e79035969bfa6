"""Smooth death rates from deaths and exposure at consecutive ages, by Poisson likelihood."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Ints, floats, ratio
from ._errors import Refusal
from ._tables import MortalityTable

_SMOOTHINGS = np.geomspace(1e8, 1, 33)
_UNNAMED = "the graduated table"  # english: a close names its tables
_HIGHEST_RATE = 0.99


@dataclass(frozen=True, eq=False, kw_only=True)
class Graduation:
    ages: Ints
    deaths: Floats
    exposure: Floats
    qx: Floats
    parameters: Mapping[str, float]
    degrees_of_freedom: float
    """Those that the fit uses up."""

    def table(self, reference: MortalityTable, name: str = _UNNAMED) -> MortalityTable:
        """For all the reference's ages. Those outside the data follow the reference's force of
        mortality, scaled to meet the nearest graduated rate."""
        ages = np.arange(reference.first_age, reference.last_age + 1)
        nearest = np.clip(ages, self.ages[0], self.ages[-1])
        if not np.isin(nearest, ages).all():
            raise Refusal(
                "{table} has none of the graduated ages", table=reference.name, argument="reference"
            )
        force = -np.log1p(-np.clip(reference.qx, 1e-9, _HIGHEST_RATE))
        scale = force / force[nearest - reference.first_age]
        qx = -np.expm1(np.log1p(-self.qx[nearest - self.ages[0]]) * scale)
        return MortalityTable(reference.first_age, np.where(reference.qx == 1, 1, qx), name=name)


def whittaker_henderson(
    ages: ArrayLike, deaths: ArrayLike, exposure: ArrayLike, smoothing: float | None = None
) -> Graduation:
    """Penalises the second differences of log q, so that thin data tends to a Gompertz line.

    By default the smoothing is the one with the highest marginal likelihood.
    """
    x, d, e = _data(ages, deaths, exposure)
    differences = np.diff(np.eye(x.size), 2, axis=0)
    roughness, logs = differences.T @ differences, np.full(x.size, np.log(d.sum() / e.sum()))
    fits = []
    for weight in _SMOOTHINGS if smoothing is None else [smoothing]:
        penalty = weight * roughness
        for _ in range(200):
            expected = e * np.exp(logs)
            curvature = np.diag(expected) + penalty
            step = np.linalg.solve(curvature, d - expected - penalty @ logs)
            logs = logs + step / max(1.0, np.abs(step).max())
            if np.abs(step).max() < 1e-7:
                break
        fit = d @ logs - e @ np.exp(logs) - weight * np.sum(np.diff(logs, 2) ** 2) / 2
        evidence = fit + ((x.size - 2) * np.log(weight) - np.linalg.slogdet(curvature)[1]) / 2
        fits.append((evidence, weight, logs, np.diag(np.linalg.inv(curvature)) @ expected))
    _, weight, logs, used = max(fits, key=lambda found: found[0])
    return Graduation(
        ages=x,
        deaths=d,
        exposure=e,
        qx=np.minimum(np.exp(logs), _HIGHEST_RATE),
        parameters={"smoothing": float(weight)},
        degrees_of_freedom=float(used),
    )


def makeham(ages: ArrayLike, deaths: ArrayLike, exposure: ArrayLike) -> Graduation:
    """The force of mortality `a + b c^x`, with `a` not negative and `c` from 1.01 to 1.3."""
    from scipy.optimize import lsq_linear  # slow to import, and not needed for a quotation

    x, d, e = _data(ages, deaths, exposure)
    # Centred and scaled, so that the three unknowns are alike in size and nearly independent.
    centre, level = x @ d / d.sum(), d.sum() / e.sum()
    low, high = np.array([0, -20, np.log(1.01)]), np.array([5, 5, np.log(1.3)])

    def rates(unknowns: Floats) -> tuple[Floats, Floats]:
        """q, and its derivative by each unknown."""
        flat, height, slope = unknowns
        ageing = np.exp(height + slope * (x - centre))
        q = -np.expm1(-level * (flat + ageing))
        slopes = np.stack([np.ones_like(q), ageing, ageing * (x - centre)], axis=1)
        return q, slopes * (level * (1 - q))[:, None]

    def misfit(unknowns: Floats) -> float:
        q = rates(unknowns)[0]
        return float(e @ q - d @ np.log(q)) / float(d.sum())

    # Fisher's scoring: unlike a general minimiser it settles to the last digits, run after run.
    found = np.array([0.1, 0.0, 0.09])
    for _ in range(500):
        q, slopes = rates(found)
        weight = np.sqrt(e / q)
        room = (low - found, high - found)
        step = lsq_linear(slopes * weight[:, None], (ratio(d, e) - q) * weight, room, "bvls").x
        while misfit(found + step) > misfit(found) + 1e-12:
            step /= 2
        found = np.clip(found + step, low, high)
        if np.abs(step).max() < 1e-12:
            break
    flat, height, slope = found.tolist()
    # The ageing term above is a whole year's; b is for the force at an instant.
    b = level * np.exp(height - slope * centre) * slope / np.expm1(slope)
    return Graduation(
        ages=x,
        deaths=d,
        exposure=e,
        qx=np.minimum(rates(found)[0], _HIGHEST_RATE),
        parameters={"a": level * flat, "b": b, "c": np.exp(slope)},
        degrees_of_freedom=3.0,
    )


def _data(ages: ArrayLike, deaths: ArrayLike, exposure: ArrayLike) -> tuple[Ints, Floats, Floats]:
    x, d, e = np.asarray(ages, dtype=np.int64), floats(deaths), floats(exposure)
    if not (x.shape == d.shape == e.shape and x.ndim == 1 and (np.diff(x) == 1).all()):
        raise Refusal("give deaths and exposure at each of a run of ages", argument="ages")
    if not ((d >= 0).all() and (e >= 0).all() and (e[d > 0] > 0).all()):
        raise Refusal("deaths need exposure, and neither can be negative", argument="exposure")
    if np.count_nonzero(d) < 4:
        raise Refusal("it needs deaths at four ages or more", argument="deaths")
    return x, d, e
