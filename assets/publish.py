"""Stage 8: the warehouse, and the verdicts that it holds."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import dagster as dg

from tarifa.messages import language, tr
from tarifa.publish import tables as history
from tarifa.publish.reports.verdicts import Verdict, data_verdict, verdicts
from tarifa.publish.reports.wording import Words
from tarifa.publish.step import publish
from tarifa.publish.webhook import notify_breaches
from tarifa.warehouse import audit, folder
from tarifa.warehouse.progress import progress
from tarifa.warehouse.sql import records

from .close import Close
from .load import REOPEN_TAG
from .metadata import as_table, column_schema, figures, table_name
from .written import note_written

WAREHOUSE = dg.AssetKey("warehouse")

_TESTS = {  # english
    "data": "a file stops short, does not follow from the month before, or has rejected rows",
    "reserves": "a plan's reserves fail the gross premium valuation",
    "sufficiency": "claims exceed the risk premiums earned by more than chance explains",
    "premiums": "a rate on sale misses its profit target",
    "tariff": "a new rate fails a check that its plan does not accept",
}
_CHECKS = {
    test: dg.AssetCheckSpec(
        f"{test}_verdict",
        asset=WAREHOUSE,
        description=f"Warns if {fault}, or if that was not tested.",
    )
    for test, fault in _TESTS.items()
}


def warehouse(upstream: Sequence[dg.AssetsDefinition]) -> dg.AssetsDefinition:
    """Depends on the ends of the graph, and through them on everything."""
    sources = {s.key: [d.asset_key for d in s.deps] for assets in upstream for s in assets.specs}
    ends = set(sources).difference(*sources.values())
    lineage = {table_name(key): list(map(table_name, deps)) for key, deps in sources.items()}

    @dg.asset(
        key=WAREHOUSE,
        deps=sorted(ends),
        group_name="publish",
        kinds={"duckdb"},
        description="The close as one DuckDB file. The rows and columns here are its headlines'.",
        metadata=column_schema(history.CLOSES.columns),
        check_specs=list(_CHECKS.values()),
    )
    def published(
        context: dg.AssetExecutionContext, close: Close
    ) -> Iterator[dg.MaterializeResult[None]]:
        with close.build() as build:
            parts = publish(build, close.folder, lineage, context.run.tags.get(REOPEN_TAG))
            note_written(close.folder, context.run.run_id, parts)
            company = build.company
        with folder.published(close.folder.close(company.as_of)) as kept:
            closes = records(kept, f"from {history.CLOSES} order by as_of desc")
            warnings = records(kept, f"from {audit.WARNINGS}")
        found = {verdict.test: verdict for verdict in verdicts(closes[0], Words(language()))}
        found["data"] = data_verdict(closes[0], Words(language()))
        failed = [verdict for verdict in found.values() if not verdict.passed]
        if undelivered := notify_breaches(Path(close.company), company.as_of, failed):
            context.log.warning(undelivered)
            progress.warning(tr("warning: {message}", message=undelivered))
        metadata = {
            "company": company.label,
            "as_of": company.as_of.isoformat(),
            "path": dg.MetadataValue.path(close.folder.close(company.as_of)),
            "dagster/row_count": len(closes),
            "preview": as_table(closes[:5]),
            "warnings": "\n".join(row["message"] for row in warnings),
            **figures(closes[0]),
        }
        yield dg.MaterializeResult(metadata=metadata, check_results=list(_results(found)))

    return published


def _results(found: dict[str, Verdict]) -> Iterator[dg.AssetCheckResult]:
    for test, spec in _CHECKS.items():
        verdict = found.get(test)
        yield dg.AssetCheckResult(
            check_name=spec.name,
            passed=bool(verdict and verdict.passed),
            severity=dg.AssetCheckSeverity.WARN,
            description=str(
                verdict or tr("Not tested: see audit.stages for what the close lacked.")
            ),
        )
