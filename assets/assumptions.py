"""Stage 4."""

from tarifa.schema import inputs, results
from tarifa.stages.assumptions import write_basis

from .close import python_asset

basis = python_asset(
    write_basis,
    [results.BASIS],
    [
        inputs.PLANS,
        inputs.MORTALITY_TABLES,
        results.MORTALITY,
        results.LAPSE,
        results.UNIT_COSTS,
        results.INVESTMENT_YIELD,
        results.PRICE_LEVELS,
        results.ISSUES,
    ],
)
