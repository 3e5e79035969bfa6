"""A company's own dbt models, dbt tests and suites. They run in one step, before publishing."""

import hashlib
import json
import re
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import dagster as dg
from dbt_common.exceptions import DbtBaseException

from tarifa.engines import own_project, own_results
from tarifa.engines.dbt_results import Node
from tarifa.engines.own_project import DATABASE, SOURCES, OwnCheck, OwnModel
from tarifa.engines.own_results import Finding
from tarifa.errors import DataError
from tarifa.expectations import own_suites
from tarifa.load.readers.own_files import read_own_files
from tarifa.messages import tr
from tarifa.publish.own_tables import OWN, OWN_FILES
from tarifa.quality.tables import INPUTS
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import Connection, connect, literal, records

from .close import Close
from .dbt_setup import run_project
from .metadata import as_table, column_schema, key, materialized

_SHOWN = 20
_NO_NODES: Node = {"nodes": {}, "sources": {}}


@dataclass(frozen=True)
class _Own:
    files: Mapping[str, str]
    models: Mapping[str, OwnModel]
    checks: Sequence[OwnCheck]

    @property
    def readers(self) -> list[OwnModel | OwnCheck]:
        return [*self.models.values(), *self.checks]

    @property
    def sources(self) -> list[str]:
        return sorted({name for reader in self.readers for name in reader.reads} & SOURCES.keys())


def own_assets(folder: Path, out: OutFolder) -> list[dg.AssetsDefinition]:
    """One step, or none if the company has no such files."""
    if not (files := read_own_files(folder)):
        return []
    own = _declared(files, out)

    @dg.multi_asset(
        specs=list(_specs(own)),
        check_specs=[_check_spec(check) for check in own.checks],
        can_subset=True,
    )
    def own_models_and_checks(context: dg.AssetExecutionContext, close: Close) -> Iterator[Any]:
        with close.build(own.sources) as build:
            own_results.forget_own(build)
            if read_own_files(Path(close.company)) != files:
                raise DataError(
                    tr("The files in own/ have changed. Reload the definitions, and run.")
                )
            limit = close.engine_over(build.company.engine).memory_limit
            findings, faults = _run(build, own, close.folder.work / OWN, limit)
            if not faults:
                made = [name for name in build.steps() if key(name) in context.selected_asset_keys]
                yield from materialized(build, made)
            tested = [each for each in findings if not own_results.not_run_because(build, each)]
        for finding in tested:
            if _check_spec(finding.check).key in context.selected_asset_check_keys:
                yield _check_result(finding)
        if faults:
            raise DataError("\n\n".join(faults))

    return [own_models_and_checks]


def _declared(files: Mapping[str, str], out: OutFolder) -> _Own:
    has_dbt = any(not file.endswith(".json") for file in files)
    manifest = _manifest(files, out) if has_dbt else _NO_NODES
    models = own_project.models_of(manifest)
    tables = [*SOURCES, *(model.table for model in models.values())]
    checks, seen = [], Counter[str]()
    for check in (*own_project.tests_of(manifest), *own_suites.expectations_of(files, tables)):
        name = re.sub("[^A-Za-z0-9]+", "_", check.name).strip("_")
        seen[name] += 1
        checks.append(replace(check, name=name + f"__{seen[name]}" * (seen[name] > 1)))
    return _Own(files, models, checks)


def _manifest(files: Mapping[str, str], out: OutFolder) -> Node:
    """Cached, since every process that loads the definitions needs it."""
    inputs = [files, list(SOURCES), metadata.version("dbt-core")]
    digest = hashlib.sha256(json.dumps(inputs).encode()).hexdigest()
    cached = out.work / "cache" / "own.json"
    with suppress(OSError, ValueError, KeyError):
        kept: Node = json.loads(cached.read_bytes())[digest]
        return kept
    cached.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=cached.parent, ignore_cleanup_errors=True) as name:
        project = Path(name)
        own_project.write_project(project, files)
        _dbt(project, ["parse", "--quiet"])
        whole = json.loads((project / "target" / "manifest.json").read_bytes())
        manifest = {part: whole[part] for part in _NO_NODES}
        (project / cached.name).write_text(json.dumps({digest: manifest}))
        with suppress(OSError):
            (project / cached.name).replace(cached)
    return manifest


def _dbt(project: Path, command: Sequence[str]) -> Any:
    try:
        return run_project(project, command)
    except DbtBaseException as error:
        raise DataError(tr("dbt cannot use the files in own/. {error}", error=error)) from None


def _specs(own: _Own) -> Iterator[dg.AssetSpec]:
    for model in own.models.values():
        yield dg.AssetSpec(
            key(model.table),
            deps=[key(table) for table in model.reads or [INPUTS]],
            description=model.description,
            group_name=OWN,
            metadata={"file": model.file},
            kinds={"dbt", "duckdb"},
            skippable=True,
        )
    yield dg.AssetSpec(
        key(OWN_FILES),
        deps=[key(t) for t in {*own.sources, str(INPUTS), *(m.table for m in own.models.values())}],
        description=f"{OWN_FILES.description} Its checks are the company's on tarifa's tables.",
        group_name=OWN,
        metadata=column_schema(OWN_FILES.columns),
        kinds={"duckdb"},
        skippable=True,
    )


def _check_spec(check: OwnCheck) -> dg.AssetCheckSpec:
    """On one of tarifa's assets, a check would hold up tables that this step itself waits for."""
    return dg.AssetCheckSpec(
        check.name,
        asset=key(OWN_FILES if check.table in SOURCES else check.table),
        blocking=check.blocking,
        description=f"{check.file}, on {check.table}. {check.fault}",
    )


def _check_result(finding: Finding) -> dg.AssetCheckResult:
    spec = _check_spec(finding.check)
    sample = {"sample": as_table(finding.sample)} if finding.sample else {}
    return dg.AssetCheckResult(
        asset_key=spec.asset_key,
        check_name=spec.name,
        passed=not finding.failing_rows,
        severity=dg.AssetCheckSeverity.ERROR if finding.blocking else dg.AssetCheckSeverity.WARN,
        metadata={"failing_rows": finding.failing_rows, **sample},
    )


def _run(
    build: Build, own: _Own, project: Path, memory_limit: str | None
) -> tuple[list[Finding], list[str]]:
    """What the checks found, and the faults that stop the close."""
    shutil.rmtree(project, ignore_errors=True)
    own_project.write_project(project, own.files)
    own_project.copy_sources(build, own.sources, project / DATABASE)
    suites = [check for check in own.checks if check.tool == own_suites.TOOL]
    with connect(project / DATABASE) as copies:
        if memory_limit:
            copies.execute(f"set memory_limit = {literal(memory_limit)}")
        has_dbt = len(own.readers) > len(suites)
        command = ["build", "--no-write-json", "--exclude-resource-type", "unit_test"]
        results = {r.node.unique_id: r for r in (_dbt(project, command) if has_dbt else ())}
        findings = list(_tested(copies, own.checks, results))
        faults = [_error(result) for result in results.values() if result.status == "error"]
        if all(results[model].status == "success" for model in own.models):
            findings += own_suites.validate(copies, suites)
    own_results.record_findings(build, findings)
    faults += [each.message for each in findings if each.failing_rows and each.blocking]
    if not faults:
        own_results.fetch_models(build, own.models.values(), project / DATABASE)
        made = {
            own.models[i].table: r.execution_time for i, r in results.items() if i in own.models
        }
        own_results.record_own(build, own.files, made, own.readers)
    (project / DATABASE).unlink()
    return findings, faults


def _tested(
    copies: Connection, checks: Sequence[OwnCheck], results: Mapping[str, Any]
) -> Iterator[Finding]:
    """dbt's status decides, since a test may set thresholds with `warn_if` and `error_if`."""
    for check in checks:
        if check.tool != "dbt":
            continue
        result = results[check.subject]
        if result.status == "pass":
            yield Finding(check, 0, check.blocking)
        elif result.status in ("warn", "fail"):
            stored = result.node.should_store_failures and result.node.relation_name
            rows = records(copies, f"from {stored} order by all limit {_SHOWN}") if stored else []
            yield Finding(check, result.failures or 1, result.status == "fail", rows)


def _error(result: Any) -> str:
    is_missing = "Catalog Error: Table" in result.message
    advice = "\n" + tr(
        "Read tarifa's tables with source('schema', 'table'), and your own with ref()."
    )
    file = Path(result.node.original_file_path).as_posix()
    return (
        tr("{file} could not run. {error}", file=file, error=result.message) + advice * is_missing
    )
