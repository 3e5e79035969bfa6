"""IBNR from premiums and a loss ratio, on the chain ladder's pattern of reporting."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, floats
from ._errors import Refusal
from ._ibnr import ChainLadder


def bornhuetter_ferguson(ladder: ChainLadder, premiums: ArrayLike, loss_ratio: ArrayLike) -> Floats:
    """Each origin's IBNR: its expected claims, times the share not yet reported."""
    return _checked(ladder, premiums) * floats(loss_ratio) * (1 - 1 / ladder.cumulative_factors)


def cape_cod_loss_ratio(ladder: ChainLadder, premiums: ArrayLike) -> float:
    """The claims reported, over the premiums that they have used up."""
    used_up = (_checked(ladder, premiums) / ladder.cumulative_factors).sum()
    return float(ladder.latest.sum() / used_up)


def _checked(ladder: ChainLadder, premiums: ArrayLike) -> Floats:
    earned = floats(premiums)
    if earned.shape != ladder.latest.shape or np.isnan(earned).any() or not earned.sum() > 0:
        raise Refusal("it needs a premium for every origin", argument="premiums")
    if not (ladder.cumulative_factors > 0).all():
        raise Refusal("it needs development factors above 0", argument="ladder")
    return earned
