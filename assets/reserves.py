"""Stage 6. The reserves of single policies are dbt models."""

from collections.abc import Iterator

import dagster as dg

from tarifa.errors import DataError
from tarifa.schema import audit, context, factors, inputs, reserves
from tarifa.stages.factors import fackler_failures, write_factors
from tarifa.stages.funds import write_funds
from tarifa.stages.ibnr import write_ibnr

from .close import Close, key, python_asset

_FACKLER = "A year's premium and interest do not lead from its opening reserve to its closing one."

plan_factors = python_asset(
    write_factors,
    [factors.FACTORS, factors.COMMUTATION],
    [audit.INPUTS, context.PLANS, inputs.MORTALITY_TABLES],
)

funds = python_asset(write_funds, [factors.FUNDS], [factors.FACTORS, inputs.INDICES])

ibnr = python_asset(
    write_ibnr, [reserves.IBNR, reserves.IBNR_TOTALS], [audit.INPUTS, inputs.TRIANGLES]
)


@dg.multi_asset_check(
    specs=[
        dg.AssetCheckSpec(
            "fackler_recursion",
            asset=key(factors.FACTORS),
            blocking=True,
            description=f"Fails if: {_FACKLER}",
        )
    ]
)
def fackler_recursion(close: Close) -> Iterator[dg.AssetCheckResult]:
    with close.build([factors.FACTORS]) as build:
        failures = fackler_failures(build)
        build.record_check(
            factors.FACTORS,
            "fackler_recursion",
            tool="tarifa",
            description=_FACKLER,
            failing_rows=failures,
        )
    yield dg.AssetCheckResult(passed=not failures, metadata={"failing_rows": failures})
    if failures:
        raise DataError(f"Check fackler_recursion failed on {failures:,} factors. {_FACKLER}")
