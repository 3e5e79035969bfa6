"""Record in the build what a company's own models made, and what its checks found."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tabulate import tabulate

from tarifa.messages import tr
from tarifa.publish.own_tables import OWN, OWN_FILES
from tarifa.warehouse import audit
from tarifa.warehouse.build import Build
from tarifa.warehouse.sql import create_tables, identifier, literal
from tarifa.warehouse.untested import nothing_to_test

from .own_project import SOURCES, OwnCheck, OwnModel

_MARK = f"{OWN}."
"""Starts their names in `audit.checks`, so that none takes the place of one of tarifa's."""


@dataclass(frozen=True)
class Finding:
    check: OwnCheck
    failing_rows: int
    blocking: bool
    sample: Sequence[Mapping[str, Any]] = ()

    @property
    def message(self) -> str:
        check, shown = self.check, tabulate(self.sample, headers="keys", disable_numparse=True)
        return (
            tr(
                "{file}: check {name} failed on {count:,} rows of {table}. {fault}\n\n{rows}",
                file=check.file,
                name=check.name,
                count=self.failing_rows,
                table=check.table,
                fault=check.fault,
                rows=shown,
            )
        ).strip()


def forget_own(build: Build) -> None:
    for name in build.steps():
        if name.startswith(_MARK) or name == str(OWN_FILES):
            build.forget(name)
    build.connection.execute(
        f"""drop schema if exists {OWN} cascade; drop table if exists {OWN_FILES};
        delete from {audit.CHECKS} where starts_with(name, {literal(_MARK)})"""
    )


def fetch_models(build: Build, models: Iterable[OwnModel], database: Path) -> None:
    """Views become tables, and descriptions become comments."""
    execute = build.connection.execute
    execute(f"create schema {OWN}; attach {literal(database)} as copies (read_only)")
    try:
        for model in models:
            execute(f"create table {model.table} as from copies.{model.table}")
            execute(f"comment on table {model.table} is {literal(model.description)}")
            for column, *_ in execute(f"select * from {model.table} limit 0").description:
                if text := model.columns.get(column.lower()):
                    name = f"{model.table}.{identifier(column)}"
                    execute(f"comment on column {name} is {literal(text)}")
    finally:
        execute("detach copies")


def not_run_because(build: Build, finding: Finding) -> str | None:
    check = finding.check
    return None if finding.failing_rows else nothing_to_test(build, check.table, check.reads)


def record_findings(build: Build, findings: Iterable[Finding]) -> None:
    for finding in findings:
        check, rows = finding.check, finding.failing_rows
        build.record_check(
            check.table,
            _MARK + check.name,
            tool=check.tool,
            description=f"{check.fault} ({check.file})",
            failing_rows=rows,
            blocking=finding.blocking,
            not_run_because=not_run_because(build, finding),
        )
        if rows and not finding.blocking:
            build.warn(
                OWN_FILES,
                tr(
                    "The company's own check {name}, in {file}, fails on {count:,} rows. Correct "
                    "those rows, or the check if it no longer applies.",
                    name=check.name,
                    file=check.file,
                    count=rows,
                ),
            )


def record_own(
    build: Build,
    files: Mapping[str, str],
    seconds: Mapping[str, float],
    readers: Collection[OwnModel | OwnCheck],
) -> None:
    """Only now do the tables count as built. `seconds` has each model's, parents first."""
    steps = build.steps()
    for reader in readers:
        for source in reader.reads:
            if source in SOURCES and steps[source]["skip_reason"] and not build.count(source):
                build.warn(
                    OWN_FILES,
                    tr(
                        "{file} reads {table}, which this close skipped and left empty. See why in "
                        "audit.stages, and add the missing input before you rely on its result.",
                        file=reader.file,
                        table=source,
                    ),
                )
    create_tables(build.connection, [OWN_FILES])
    build.append(OWN_FILES, [{"file": file, "text": text} for file, text in files.items()])
    for table, spent in {**seconds, str(OWN_FILES): 0}.items():
        build.record_step(table, OWN, spent, None)
