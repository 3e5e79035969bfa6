"""Stage 7."""

from tarifa.schema import results
from tarifa.stages.premium_adequacy import write_premium_adequacy
from tarifa.stages.sufficiency import write_sufficiency

from .close import python_asset

sufficiency = python_asset(
    write_sufficiency,
    [results.SUFFICIENCY],
    [results.CLAIM_CELLS, results.IN_FORCE_CELLS, results.PRICE_LEVELS],
)

premiums = python_asset(
    write_premium_adequacy, [results.PREMIUM_ADEQUACY], [results.RATES, results.BASIS]
)
