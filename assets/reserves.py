"""Stage 6. The reserves of single policies are dbt models."""

import dagster as dg

from tarifa.schema import audit, inputs, results
from tarifa.stages.factors import fackler_failures, write_factors
from tarifa.stages.ibnr import write_ibnr

from .close import Close, key, python_asset

_FACKLER = "A year's premium and interest do not lead from its opening reserve to its closing one."

factors = python_asset(
    write_factors, [results.FACTORS], [audit.INPUTS, inputs.PLANS, inputs.MORTALITY_TABLES]
)

ibnr = python_asset(
    write_ibnr, [results.IBNR, results.IBNR_TOTALS], [audit.INPUTS, inputs.TRIANGLES]
)


@dg.asset_check(asset=key(results.FACTORS), blocking=True, description=f"Fails if: {_FACKLER}")
def fackler_recursion(close: Close) -> dg.AssetCheckResult:
    with close.build([results.FACTORS]) as build:
        failures = fackler_failures(build)
        build.record_check(
            results.FACTORS,
            "fackler_recursion",
            tool="tarifa",
            description=_FACKLER,
            failing_rows=failures,
        )
    return dg.AssetCheckResult(passed=not failures, metadata={"failing_rows": failures})
