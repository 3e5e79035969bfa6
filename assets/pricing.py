"""Stage 5."""

from tarifa.schema import assumptions, factors, inputs, pricing
from tarifa.stages.pricing import write_rates
from tarifa.stages.repricing import write_repricing
from tarifa.stages.sales import write_sales

from .factories import python_asset

rates = python_asset(
    write_rates,
    [pricing.RATES, pricing.BANDS, pricing.WORKSHEETS, pricing.METHODS, pricing.COMMISSIONS],
    [assumptions.BASIS, factors.FACTORS, inputs.TARIFFS],
)

repricing = python_asset(write_repricing, [pricing.WALK, pricing.SENSITIVITIES], [pricing.RATES])

sales = python_asset(
    write_sales, [pricing.LEDGER, pricing.OFFICE_COHORTS, pricing.OFFICE], [pricing.RATES]
)
