"""Stage 2. One step runs every suite, so that one run reports every problem."""

from collections.abc import Iterator

import dagster as dg
from tabulate import tabulate

from tarifa.errors import DataError
from tarifa.expectations.gates import GATES, run_gates
from tarifa.expectations.rejection import report_rejected_rows
from tarifa.schema import audit
from tarifa.stages.load import LOADED, accept_inputs, files_with_lost_rows

from .close import Close, key, python_asset, python_check

_SPECS = {
    (table, check): dg.AssetCheckSpec(
        check,
        asset=key(table),
        blocking=True,
        description="Great Expectations: " + ", ".join(rule.name for rule in rules),
    )
    for (table, check), rules in GATES.items()
}


@dg.multi_asset_check(specs=list(_SPECS.values()), can_subset=True)
def quality_gates(
    context: dg.AssetCheckExecutionContext, close: Close
) -> Iterator[dg.AssetCheckResult]:
    verdicts, may_go_on = run_gates(close.folder)
    for gate, verdict in verdicts.items():
        spec = _SPECS[gate]
        if spec.key in context.selected_asset_check_keys:
            sample = tabulate(verdict.sample, headers="keys", disable_numparse=True)
            yield dg.AssetCheckResult(
                asset_key=spec.asset_key,
                check_name=spec.name,
                passed=not verdict.failing_rows,
                severity=dg.AssetCheckSeverity.WARN
                if may_go_on and verdict.failing_rows
                else dg.AssetCheckSeverity.ERROR,
                metadata={"failing_rows": verdict.failing_rows}
                | ({"sample": dg.MetadataValue.text(sample)} if sample else {}),
            )
    if not may_go_on:
        raise DataError(report_rejected_rows(close.folder))


accepted_inputs = python_asset(accept_inputs, [audit.INPUTS], LOADED)

rows_reconcile = python_check(
    "rows_reconcile",
    audit.INPUTS,
    "A file's rows read are not its rows loaded and rejected.",
    files_with_lost_rows,
)
