"""Stage 8."""

from collections.abc import Sequence

import dagster as dg

from tarifa.stages.publish import publish

from .close import Close, table_name


def warehouse(upstream: Sequence[dg.AssetsDefinition]) -> dg.AssetsDefinition:
    """Depends on the ends of the graph, and through them on everything."""
    sources = {s.key: [d.asset_key for d in s.deps] for assets in upstream for s in assets.specs}
    ends = set(sources).difference(*sources.values())
    lineage = {table_name(key): list(map(table_name, deps)) for key, deps in sources.items()}

    @dg.asset(
        name="warehouse",
        deps=sorted(ends),
        group_name="publish",
        kinds={"duckdb"},
        description="The close, with its audit trail and history, as one DuckDB file.",
    )
    def published(close: Close) -> dg.MaterializeResult[None]:
        with close.build() as build:
            publish(build, close.folder, lineage)
            company = build.company
        path = dg.MetadataValue.path(close.folder.close(company.as_of))
        return dg.MaterializeResult(metadata={"company": company.label, "path": path})

    return published
