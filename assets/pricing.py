"""Stage 5."""

from tarifa.schema import inputs, results
from tarifa.stages.pricing import write_rates

from .close import python_asset

rates = python_asset(write_rates, [results.RATES], [results.BASIS, results.FACTORS, inputs.TARIFFS])
