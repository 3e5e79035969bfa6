"""What a variable life floor adds to claims, when the fund's returns are random."""

from functools import cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import ByYear, Floats, by_year, ratio
from ._errors import Refusal
from ._reserves import Reserves


def floor_shortfall(
    reserves: Reserves,
    returns: ByYear,
    volatility: float,
    *,
    rows: ArrayLike | None = None,
    anniversaries: ArrayLike = 0,
    face: ArrayLike = 1.0,
    elapsed: ArrayLike = 0.0,
    earned: ArrayLike = 0.0,
    paths: int = 2000,
    seed: int = 0,
) -> Floats:
    """The mean of `max(1 - F_t, 0) S_t`, for each cell and policy year: 0 in years already past.

    The fund's price is lognormal, with mean `returns` by year, from the cell's current one. By
    default the cells are new policies, one for each issue age. A policy in force is at one of the
    contract's `rows`, has completed so many `anniversaries`, and had this `face` at the last.
    A share of a year has `elapsed` since then, in which the fund has `earned` this return.
    """
    if volatility < 0 or paths < 1:
        raise Refusal("the volatility cannot be negative, and one path is needed")
    contract = reserves.contract
    row, done, start, gone, so_far = np.broadcast_arrays(
        np.arange(contract.ages.size) if rows is None else np.atleast_1d(rows),
        *map(np.asarray, (anniversaries, face, elapsed, earned)),
    )
    fresh = ratio(reserves.net_premium, reserves.initial_reserve)
    drift = np.log1p(by_year(returns, contract.years)) - volatility**2 / 2
    faces = np.repeat(start[:, None].astype(np.float64), paths, axis=1)
    shortfall = np.zeros((row.size, contract.years))
    live, left, random = (
        np.arange(row.size),
        contract.cover_years[row] - done,
        np.random.default_rng(seed),
    )
    for step in range(int(left.max(initial=0))):
        if not (going := left[live] > step).all():
            live, faces = live[going], faces[going]
        year, shocks = done[live] + step, volatility * random.permutation(_quantiles(paths))
        if step:
            growth = np.exp(drift[step] + shocks)
        else:
            span = 1 - gone[live, None]
            growth = (1 + so_far[live, None]) * np.exp(drift[0] * span + shocks * np.sqrt(span))
        new = fresh[row[live], year][:, None]
        faces = (faces * (1 - new) + new) * (growth / (1 + reserves.basis.interest))
        shortfall[live, year] = 1 - np.minimum(faces, 1.0).mean(axis=1)
    added: Floats = shortfall * contract.death_benefit[row]
    return added


@cache
def _quantiles(paths: int) -> Floats:
    """Each year shuffles the same even sample of the normal curve, which needs far fewer paths."""
    return np.array([NormalDist().inv_cdf((path + 0.5) / paths) for path in range(paths)])
