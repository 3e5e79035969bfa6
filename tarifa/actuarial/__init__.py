"""Life insurance mathematics on NumPy arrays, usable alone in a notebook.

Values are per unit of sum assured. Arrays have a row per issue age and a column per policy
year (1 to n) or per anniversary (0 to n), and hold zeros past the end of each age's cover.
The names listed here are the public interface.
"""

from ._contracts import Contract, level_contract
from ._credibility import blend, blend_lapses, credibility, selection_factors
from ._errors import ActuarialError
from ._guarantees import graded_surrender, paid_up_sums, scaled_surrender
from ._ibnr import ChainLadder, chain_ladder
from ._pricing import Experience, ProfitTarget, ProfitTest, profit_test
from ._reserves import ReserveMethod, Reserves, TechnicalBasis, fackler_residual, reserves
from ._sufficiency import Sufficiency, SufficiencyChoice, sufficiency
from ._tables import MortalityTable

__all__ = [
    "ActuarialError",
    "ChainLadder",
    "Contract",
    "Experience",
    "MortalityTable",
    "ProfitTarget",
    "ProfitTest",
    "ReserveMethod",
    "Reserves",
    "Sufficiency",
    "SufficiencyChoice",
    "TechnicalBasis",
    "blend",
    "blend_lapses",
    "chain_ladder",
    "credibility",
    "fackler_residual",
    "graded_surrender",
    "level_contract",
    "paid_up_sums",
    "profit_test",
    "reserves",
    "scaled_surrender",
    "selection_factors",
    "sufficiency",
]
