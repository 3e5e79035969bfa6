"""Plans whose benefits follow a fund that earns `returns`, j, by policy year."""

from dataclasses import dataclass

import numpy as np

from ._arrays import ByYear, Floats, by_year, ratio
from ._contracts import Contract
from ._reserves import Reserves


@dataclass(frozen=True, eq=False, kw_only=True)
class VariableLife:
    """Per unit of the face at issue. Guaranteed values are the ordinary ones times the face."""

    face: Floats
    """F, at anniversaries 0 to n."""
    reserve: Floats
    """F V, at anniversaries 0 to n."""
    paid_up_growth: Floats
    """At anniversaries 0 to n: how a face with no premiums has moved since issue."""
    death_benefit: Floats
    """By policy year: on the face at its end, raised to the face at issue if there is a floor."""
    floor_cost: Floats
    """By policy year: the value at issue of what the floor adds to that year's claims."""


def variable_life(reserves: Reserves, returns: ByYear, *, floor: bool = False) -> VariableLife:
    """Fixed premiums and a variable face (Fraser, Miller and Sternhell).

    Each year the face is reset so that the fund, per unit of face, is the ordinary reserve.
    """
    contract, premium, invested = reserves.contract, reserves.net_premium, reserves.initial_reserve
    excess = (1 + by_year(returns, contract.years)) / (1 + reserves.basis.interest)
    excess = np.broadcast_to(excess, premium.shape)
    fresh = ratio(premium, invested)
    face = np.ones_like(reserves.terminal_reserve)
    for year in range(contract.years):
        face[:, year + 1] = (face[:, year] + (1 - face[:, year]) * fresh[:, year]) * excess[:, year]
    face[:, 1:] *= contract.in_cover

    shortfall = np.maximum(1 - face[:, 1:], 0.0) * contract.death_benefit * floor
    claims = reserves.pure_endowment[:, :-1] * reserves.death_rates / (1 + reserves.basis.interest)
    growth = np.cumprod(excess, axis=1) * contract.in_cover
    return VariableLife(
        face=face,
        reserve=face * reserves.terminal_reserve,
        paid_up_growth=np.pad(growth, ((0, 0), (1, 0)), constant_values=1),
        death_benefit=face[:, 1:] * contract.death_benefit + shortfall,
        floor_cost=claims * shortfall,
    )


def unit_fund(contract: Contract, returns: ByYear) -> Floats:
    """A unit-linked contract's fund at anniversaries 0 to n, before that day's allocation.

    Add it to the contract's own death benefit, surrender value and reserve.
    """
    growth = np.broadcast_to(1 + by_year(returns, contract.years), contract.in_cover.shape)
    fund = np.zeros_like(contract.survival_benefit)
    for year in range(contract.years):
        fund[:, year + 1] = (fund[:, year] + contract.survival_benefit[:, year]) * growth[:, year]
    fund[:, 1:] *= contract.in_cover
    return fund
