"""Stage 7."""

from tarifa.schema import adequacy, assumptions, pricing, studies
from tarifa.stages.premium_adequacy import write_premium_adequacy
from tarifa.stages.sufficiency import write_sufficiency

from .close import python_asset

sufficiency = python_asset(
    write_sufficiency,
    [adequacy.SUFFICIENCY],
    [adequacy.CLAIM_CELLS, adequacy.IN_FORCE_CELLS, studies.PRICE_LEVELS],
)

premiums = python_asset(
    write_premium_adequacy, [adequacy.PREMIUM_ADEQUACY], [pricing.RATES, assumptions.BASIS]
)
