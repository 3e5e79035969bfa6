"""Stage 2. One step runs every suite, so that one run reports every problem."""

from collections.abc import Iterator

import dagster as dg
from tabulate import tabulate

from tarifa.errors import DataError
from tarifa.expectations.gates import GATES, report_rejected_rows, run_gates
from tarifa.schema import audit
from tarifa.stages.load import LOADED, accept_inputs

from .close import Close, key, python_asset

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
    verdicts = run_gates(close.folder)
    for gate, verdict in verdicts.items():
        spec = _SPECS[gate]
        if spec.key in context.selected_asset_check_keys:
            sample = tabulate(verdict.sample, headers="keys", disable_numparse=True)
            yield dg.AssetCheckResult(
                asset_key=spec.asset_key,
                check_name=spec.name,
                passed=not verdict.failing_rows,
                metadata={"failing_rows": verdict.failing_rows}
                | ({"sample": dg.MetadataValue.text(sample)} if sample else {}),
            )
    if any(verdict.failing_rows for verdict in verdicts.values()):
        raise DataError(report_rejected_rows(close.folder))


accepted_inputs = python_asset(accept_inputs, [audit.INPUTS], LOADED)
