"""Record the close, and publish it whole or not at all."""

from collections.abc import Collection, Mapping
from datetime import UTC, datetime
from pathlib import Path
from time import perf_counter
from typing import Any

from tarifa import __version__
from tarifa.errors import DataError
from tarifa.messages import chosen_language, listed, tr
from tarifa.studies import tables as studies
from tarifa.warehouse import audit
from tarifa.warehouse.build import Build, report_stage
from tarifa.warehouse.declarations import STAGES
from tarifa.warehouse.folder import WAREHOUSE, OutFolder, run_of
from tarifa.warehouse.ownership import require_unsigned
from tarifa.warehouse.publishing import drafting
from tarifa.warehouse.signatures import is_date_signed

from . import history
from . import warehouse_files as publishing
from .break_warnings import warn_of_breaks
from .catalog import TABLES
from .documents import write_documents
from .lost_closes import losses, lost_dates
from .own_tables import own_tables
from .reports.verdicts import data_verdict, verdicts
from .reports.wording import Words
from .tables import CLOSES
from .version_change import version_change
from .warning_amounts import fill_amounts


def publish(
    build: Build, out: OutFolder, lineage: Mapping[str, Collection[str]], reopen: str | None = None
) -> dict[str, list[str]]:
    """Returns the parts of each document.

    `lineage` gives every table that a close builds, with those it is built from. `reopen` is the
    reason for closing a signed date again.
    """
    started, company = perf_counter(), build.company
    _require_whole_close(build, lineage)
    with drafting(out, company.as_of) as folder:
        require_unsigned(out, company.as_of, reopen)
        # A reopened date stays marked so, through its later drafts.
        reopened = (run_of(out.close(company.as_of)) or {}).get("reopened_because")
        _write_run(build, reopen if is_date_signed(out, company.as_of) else reopened)
        build.forget(str(CLOSES))
        lost = lost_dates(out, company)
        for loss in losses(out, company, lost):
            build.warn(CLOSES, loss)
        if changed := version_change(out, company.as_of):
            build.warn(CLOSES, changed)
        fill_amounts(build.connection)
        warn_of_breaks(build)
        history.write_history(build, out, lost)
        stage = _write_warehouse(build, folder / WAREHOUSE, started)
        with build.compressing():
            parts = write_documents(folder / WAREHOUSE)
            history.write_latest(folder / WAREHOUSE, out, company)
    report_stage(stage | {"seconds": perf_counter() - started})
    return parts


def _write_warehouse(build: Build, draft: Path, started: float) -> dict[str, Any]:
    """Returns this stage's row of `audit.stages`."""
    on_spark = build.is_view(studies.POLICY_HISTORY)
    tables = [t.with_dimensions(build.company.study.dimensions) for t in TABLES if t.published]
    tables += own_tables(build)
    outside = [table for table in tables if on_spark and table.per_policy]
    files = publishing.export_parquet(build.connection, outside, draft)
    _write_tables(
        build, {name: path.relative_to(draft.parents[1]).as_posix() for name, path in files.items()}
    )
    _write_verdicts(build)
    publishing.export(
        build.connection, [t for t in tables if t not in (*outside, audit.STAGES)], draft
    )
    own = {"position": len(STAGES), "stage": "publish", "status": "done", "skip_reason": None}
    own["seconds"] = perf_counter() - started
    build.connection.execute(f"delete from {audit.STAGES}")
    build.append(audit.STAGES, [*build.stages(), own])
    publishing.export(build.connection, [audit.STAGES], draft)
    return own


def _require_whole_close(build: Build, lineage: Mapping[str, Collection[str]]) -> None:
    """Assets run one by one from the UI can skip a gate, or leave later tables out of date."""
    build.require(list(lineage))
    steps = build.steps()
    for name, sources in lineage.items():
        for source in sources:
            if steps[source]["position"] > steps[name]["position"]:
                raise DataError(
                    tr(
                        "{name} is older than {source}. Rebuild it before publishing.",
                        name=name,
                        source=source,
                    )
                )
    failed = build.records(f"from {audit.CHECKS} where blocking and not passed")
    if failed:
        names = listed(f"{row['table_name']} {row['name']}" for row in failed)
        raise DataError(
            tr("The close cannot be published while these checks fail: {names}.", names=names)
        )


def _write_run(build: Build, reopened_because: str | None) -> None:
    company = build.company
    if language := chosen_language():
        reports = company.reports.model_copy(update={"language": language})
        company = company.model_copy(update={"reports": reports})
    row = company.model_dump(include={"as_of", "synthetic", "currency"}) | {
        "company": company.name,
        "engine": "spark" if build.is_view(studies.POLICY_HISTORY) else "duckdb",
        "reopened_because": reopened_because,
        "version": __version__,
        "format_version": audit.FORMAT_VERSION,
        "settings": company.model_dump_json(),
        "published_at": datetime.now(UTC).replace(tzinfo=None),
    }
    build.connection.execute(f"delete from {audit.RUN}")
    build.append(audit.RUN, [row])


def _write_verdicts(build: Build) -> None:
    (row,) = build.records(f"from {CLOSES} where as_of = ?", build.company.as_of)
    words = Words(chosen_language() or build.company.reports.language)
    found = [data_verdict(row, words), *verdicts(row, words)]
    build.connection.execute(f"delete from {audit.VERDICTS}")
    build.append(
        audit.VERDICTS, [{"test": v.test, "passed": v.passed, "text": str(v)} for v in found]
    )


def _write_tables(build: Build, files: Mapping[str, str]) -> None:
    steps = build.steps()
    rows = [
        {
            "table_name": str(t),
            "rows": build.count(t),
            "skip_reason": steps[str(t)]["skip_reason"],
            "parquet": files.get(str(t)),
        }
        for t in (*TABLES, *own_tables(build))
        if t.published and t.stage != "publish"
    ]
    build.connection.execute(f"delete from {audit.TABLES}")
    build.append(audit.TABLES, rows)
