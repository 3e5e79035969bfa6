"""Life insurance mathematics on NumPy arrays, usable alone in a notebook.

Values are per unit of sum assured. Arrays have a row per issue age and a column per policy
year (1 to n) or per anniversary (0 to n), and hold zeros past the end of each age's cover.
The names listed here are the public interface.
"""

from ._commutation import Commutation, commutation
from ._conditions import (
    PremiumCondition,
    no_loss,
    surrender_within_asset_share,
    surrender_within_premiums,
)
from ._contracts import Contract
from ._credibility import blend, blend_lapses, buhlmann_straub, credibility, selection_factors
from ._errors import ActuarialError
from ._experience import ClaimInterest, Experience
from ._fit import FitTest, goodness_of_fit
from ._floor import floor_shortfall
from ._funds import VariableLife, unit_fund, variable_life
from ._graduation import Graduation, makeham, whittaker_henderson
from ._guarantees import (
    ExtendedTerm,
    PaidUp,
    adjusted_premium_surrender,
    extended_term,
    graded_surrender,
    paid_up,
    scaled_surrender,
)
from ._ibnr import ChainLadder, chain_ladder
from ._intervals import binomial_interval, poisson_interval
from ._ledger import CohortLedger, cohort_ledger
from ._loss_ratios import bornhuetter_ferguson, cape_cod_loss_ratio
from ._measures import ProfitMeasures
from ._office import ModelOffice, model_office
from ._plans import PlanKind, make_contract
from ._pricing import (
    PremiumEquation,
    PricingMethod,
    ProfitCharge,
    ProfitTarget,
    average_cover,
    price,
)
from ._profit import ProfitTest, Worksheet
from ._projection import Event, Projection, forward_rates, risk_margin
from ._rate_book import banded_rate, instalment
from ._reserves import (
    ReserveMethod,
    Reserves,
    TechnicalBasis,
    fackler_residual,
    longest_premium_term,
    reserves,
    with_refund,
)
from ._shapes import Arithmetic, Geometric, Level, Loan, Shape, Stepped
from ._smith_wilson import SmithWilson, smith_wilson
from ._sufficiency import Sufficiency, SufficiencyChoice, sufficiency
from ._tables import MortalityTable

__all__ = [
    "ActuarialError",
    "Arithmetic",
    "ChainLadder",
    "ClaimInterest",
    "CohortLedger",
    "Commutation",
    "Contract",
    "Event",
    "Experience",
    "ExtendedTerm",
    "FitTest",
    "Geometric",
    "Graduation",
    "Level",
    "Loan",
    "ModelOffice",
    "MortalityTable",
    "PaidUp",
    "PlanKind",
    "PremiumCondition",
    "PremiumEquation",
    "PricingMethod",
    "ProfitCharge",
    "ProfitMeasures",
    "ProfitTarget",
    "ProfitTest",
    "Projection",
    "ReserveMethod",
    "Reserves",
    "Shape",
    "SmithWilson",
    "Stepped",
    "Sufficiency",
    "SufficiencyChoice",
    "TechnicalBasis",
    "VariableLife",
    "Worksheet",
    "adjusted_premium_surrender",
    "average_cover",
    "banded_rate",
    "binomial_interval",
    "blend",
    "blend_lapses",
    "bornhuetter_ferguson",
    "buhlmann_straub",
    "cape_cod_loss_ratio",
    "chain_ladder",
    "cohort_ledger",
    "commutation",
    "credibility",
    "extended_term",
    "fackler_residual",
    "floor_shortfall",
    "forward_rates",
    "goodness_of_fit",
    "graded_surrender",
    "instalment",
    "longest_premium_term",
    "make_contract",
    "makeham",
    "model_office",
    "no_loss",
    "paid_up",
    "poisson_interval",
    "price",
    "reserves",
    "risk_margin",
    "scaled_surrender",
    "selection_factors",
    "smith_wilson",
    "sufficiency",
    "surrender_within_asset_share",
    "surrender_within_premiums",
    "unit_fund",
    "variable_life",
    "whittaker_henderson",
    "with_refund",
]
