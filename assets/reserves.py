"""Stage 6. The reserves of single policies are dbt models."""

from tarifa.load import context, inputs
from tarifa.messages import Later
from tarifa.quality.tables import INPUTS
from tarifa.reserves import factor_tables as factors
from tarifa.reserves import ibnr_tables as claims
from tarifa.reserves.factors import fackler_failures, write_factors
from tarifa.reserves.funds import write_funds
from tarifa.reserves.ibnr import write_ibnr
from tarifa.studies.tables import MORTALITY_DETAIL, OWN_CONTRACTS

from .factories import python_asset, python_check

_FACKLER = Later(
    "A year's premium and interest do not lead from its opening reserve to its closing one."
)
_FIRST = "factors"
"""A group of their own, since the studies use them and the graph should read one way."""

plan_factors = python_asset(
    write_factors,
    [factors.FACTORS, factors.COMMUTATION],
    [OWN_CONTRACTS, context.PLANS, inputs.MORTALITY_TABLES],
    _FIRST,
)

funds = python_asset(write_funds, [factors.FUNDS], [factors.FACTORS, inputs.INDICES], _FIRST)

ibnr = python_asset(
    write_ibnr,
    [
        claims.IBNR,
        claims.IBNR_TOTALS,
        claims.IBNR_FACTORS,
        claims.IBNR_BACK_TEST,
        claims.IBNR_PAYMENTS,
    ],
    [INPUTS, inputs.TRIANGLES, inputs.CLAIM_AMOUNTS, MORTALITY_DETAIL],
)

fackler_recursion = python_check("fackler_recursion", factors.FACTORS, _FACKLER, fackler_failures)
