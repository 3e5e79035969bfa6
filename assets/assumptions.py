"""Stage 4."""

from tarifa.schema import assumptions, inputs, studies
from tarifa.stages.assumptions import write_basis

from .close import python_asset

basis = python_asset(
    write_basis,
    [assumptions.BASIS],
    [
        inputs.PLANS,
        inputs.MORTALITY_TABLES,
        studies.MORTALITY,
        studies.LAPSE,
        studies.UNIT_COSTS,
        studies.INVESTMENT_YIELD,
        studies.PRICE_LEVELS,
        studies.ISSUES,
    ],
)
