"""A yield curve carried past its last term by the method of Smith and Wilson."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, floats
from ._errors import Refusal
from ._projection import forward_rates

_BASIS_POINT = 1e-4
_SPEEDS = np.arange(5, 201) / 100
_WEEK = 7 / 365


@dataclass(frozen=True)
class SmithWilson:
    forward_rates: Floats
    """Each year's rate, from the first."""
    alpha: float
    """The speed at which they approach the ultimate forward rate."""


def smith_wilson(
    terms: ArrayLike,
    spot_rates: ArrayLike,
    years: int,
    ultimate_forward_rate: float,
    *,
    alpha: float | None = None,
) -> SmithWilson:
    """As `forward_rates` up to the last term, and then tending to the ultimate forward rate.

    All rates are compounded yearly. The fit is to each whole year's spot rate and the last term's.
    By default `alpha` follows EIOPA's rule: the lowest, from 0.05, that brings the forward rate
    within a basis point of the ultimate one 40 years after the last term, or at 60 years if later.
    """
    at, rates = floats(terms), floats(spot_rates)
    forward_rates(at, rates, 0)  # refuses what is no curve
    if not at[-1] > 0:
        raise Refusal("a curve needs a term above 0", argument="terms")
    if not -1 < ultimate_forward_rate < 1:
        raise Refusal("it must be a fraction, such as 0.05", argument="ultimate_forward_rate")
    if alpha is not None and not alpha > 0:
        raise Refusal("alpha must be above 0", argument="alpha")
    nodes = np.arange(1.0, np.floor(at[-1]) + 1)
    # Two nodes only days apart would make the equations nearly singular.
    if not nodes.size or at[-1] - nodes[-1] > _WEEK:
        nodes = np.append(nodes, at[-1])
    prices = ((1 + ultimate_forward_rate) / (1 + np.interp(nodes, at, rates))) ** nodes
    speed = alpha or _lowest_speed(nodes, prices)
    fitted = 1 + _wilson(np.arange(years + 1.0), nodes, speed) @ _weights(nodes, prices, speed)
    if not (fitted > 0).all():
        raise Refusal("at this speed a discount factor falls below 0; raise it", argument="alpha")
    return SmithWilson(floats((1 + ultimate_forward_rate) * fitted[:-1] / fitted[1:] - 1), speed)


def _decay(times: Floats, nodes: Floats, alpha: float) -> Floats:
    """exp(-alpha max(t, u)) sinh(alpha min(t, u)), written so that it cannot overflow."""
    apart, together = np.abs(np.subtract.outer(times, nodes)), np.add.outer(times, nodes)
    return floats((np.exp(-alpha * apart) - np.exp(-alpha * together)) / 2)


def _wilson(times: Floats, nodes: Floats, alpha: float) -> Floats:
    return floats(alpha * np.minimum.outer(times, nodes) - _decay(times, nodes, alpha))


def _weights(nodes: Floats, prices: Floats, alpha: float) -> Floats:
    """`prices` are discount factors, divided by those at the ultimate forward rate."""
    return floats(np.linalg.solve(_wilson(nodes, nodes, alpha), prices - 1))


def _lowest_speed(nodes: Floats, prices: Floats) -> float:
    point = np.array([max(nodes[-1] + 40, 60)])

    def converges(alpha: float) -> bool:
        weights = _weights(nodes, prices, alpha)
        price = 1 + _wilson(point, nodes, alpha)[0] @ weights
        slope = alpha * _decay(point, nodes, alpha)[0] @ weights
        return bool(abs(slope) <= _BASIS_POINT * price)  # never so for a negative price

    enough = next((float(alpha) for alpha in _SPEEDS if converges(alpha)), None)
    if enough is None:
        raise Refusal(
            "the curve's last rates are too far from it to converge",
            argument="ultimate_forward_rate",
        )
    short = max(enough - 0.01, float(_SPEEDS[0]))
    while enough - short > 1e-7:
        middle = (short + enough) / 2
        short, enough = (short, middle) if converges(middle) else (middle, enough)
    return enough
