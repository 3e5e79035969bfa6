"""Stage 5."""

from tarifa.assumptions import tables as assumptions
from tarifa.load import inputs
from tarifa.pricing import tables as pricing
from tarifa.pricing.rates import write_rates
from tarifa.pricing.repricing import write_repricing
from tarifa.pricing.sales import write_sales
from tarifa.reserves import factor_tables as factors

from .factories import python_asset

rates = python_asset(
    write_rates,
    [
        pricing.RATES,
        pricing.BANDS,
        pricing.WORKSHEETS,
        pricing.METHODS,
        pricing.COMMISSIONS,
        pricing.CHECKS,
    ],
    [assumptions.BASIS, factors.FACTORS, inputs.TARIFFS],
)

repricing = python_asset(write_repricing, [pricing.WALK, pricing.SENSITIVITIES], [pricing.RATES])

sales = python_asset(
    write_sales, [pricing.LEDGER, pricing.OFFICE_COHORTS, pricing.OFFICE], [pricing.RATES]
)
