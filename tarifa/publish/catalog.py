"""Every table of a close, gathered from the stages that declare them."""

from tarifa.adequacy import (
    adoption_tables,
    back_test_tables,
    expected_flows_tables,
    risk_premiums_tables,
)
from tarifa.adequacy import tables as adequacy
from tarifa.adequacy.booking import tables as booking
from tarifa.adequacy.gross_premium import tables as gross_premium
from tarifa.assumptions import tables as assumptions
from tarifa.load import (
    approved_basis,
    context,
    file_tables,
    inputs,
    payable_tables,
    previous_booking,
    previous_inputs,
    previous_valuation,
)
from tarifa.pricing import tables as pricing
from tarifa.quality import tables as quality
from tarifa.reserves import factor_tables, ibnr_tables
from tarifa.reserves import tables as reserves
from tarifa.studies import statistics_tables
from tarifa.studies import tables as studies
from tarifa.warehouse import audit
from tarifa.warehouse.declarations import Table, declared_in

from . import tables as history

TABLES: tuple[Table, ...] = declared_in(
    inputs,
    payable_tables,
    context,
    previous_booking,
    previous_valuation,
    previous_inputs,
    approved_basis,
    studies,
    statistics_tables,
    assumptions,
    pricing,
    factor_tables,
    reserves,
    ibnr_tables,
    adequacy,
    gross_premium,
    booking,
    expected_flows_tables,
    back_test_tables,
    risk_premiums_tables,
    adoption_tables,
    audit,
    file_tables,
    quality,
    history,
)
