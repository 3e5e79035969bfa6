"""Stage 2. One step runs every suite, so that one run reports every problem."""

from collections.abc import Iterator

import dagster as dg

from tarifa.errors import DataError
from tarifa.expectations.gates import GATES, Verdict, run_gates
from tarifa.expectations.rejection import report_rejected_rows
from tarifa.load.step import LOADED
from tarifa.messages import Later, tr
from tarifa.quality.accepted_inputs import accept_inputs, files_with_lost_rows
from tarifa.quality.continuity.step import write_continuity
from tarifa.quality.reach import refuse_stale_files, write_reach
from tarifa.quality.tables import CONTINUITY, INPUTS, REACH
from tarifa.warehouse.progress import working_on

from .close import SCHEDULED_TAG, Close
from .factories import python_asset, python_check
from .metadata import as_table, key

_SPECS = {
    (table, check): dg.AssetCheckSpec(
        check,
        asset=key(table),
        blocking=True,
        description="Great Expectations. Fails on any of these:\n\n"
        + "\n".join(f"- {rule.fault}" for rule in rules),
    )
    for (table, check), rules in GATES.items()
}


@dg.multi_asset_check(specs=list(_SPECS.values()), can_subset=True)
def quality_gates(
    context: dg.AssetCheckExecutionContext, close: Close
) -> Iterator[dg.AssetCheckResult]:
    working_on(tr("quality gates"))
    with close.loaded() as build:
        verdicts, may_go_on = run_gates(build, close.folder)
        fault = None if may_go_on else report_rejected_rows(build, close.folder)
    for gate, verdict in verdicts.items():
        # Dagster shows a check that gives no result as skipped.
        if verdict.has_run and _SPECS[gate].key in context.selected_asset_check_keys:
            yield _result(_SPECS[gate], verdict, tolerated=may_go_on)
    if fault:
        raise DataError(fault)
    if SCHEDULED_TAG in context.run.tags:
        with close.loaded() as build:
            refuse_stale_files(build)


def _result(spec: dg.AssetCheckSpec, verdict: Verdict, *, tolerated: bool) -> dg.AssetCheckResult:
    tables = {"tested": verdict.rules, "sample": verdict.sample}
    warns = tolerated and verdict.failing_rows
    return dg.AssetCheckResult(
        asset_key=spec.asset_key,
        check_name=spec.name,
        passed=not verdict.failing_rows,
        severity=dg.AssetCheckSeverity.WARN if warns else dg.AssetCheckSeverity.ERROR,
        metadata={
            "failing_rows": verdict.failing_rows,
            **{name: as_table(rows) for name, rows in tables.items() if rows},
        },
    )


accepted_inputs = python_asset(accept_inputs, [INPUTS], LOADED)
reach = python_asset(write_reach, [REACH], LOADED)
continuity = python_asset(write_continuity, [CONTINUITY], LOADED)

rows_reconcile = python_check(
    "rows_reconcile",
    INPUTS,
    Later("A file's rows read are not its rows loaded and rejected."),
    files_with_lost_rows,
)
