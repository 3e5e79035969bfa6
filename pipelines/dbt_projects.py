"""`tarifa dbt`: the last close's dbt projects, on copies of its data, for dbt's own commands."""

import json
import shutil
from pathlib import Path
from typing import Any

import yaml

from tarifa import dbt_project
from tarifa.assets.dbt_setup import parsed_project
from tarifa.engines import own_project
from tarifa.engines.dbt_results import name_of
from tarifa.errors import DataError, require_empty
from tarifa.messages import tr
from tarifa.publish.catalog import TABLES
from tarifa.publish.own_tables import OWN, OWN_FILES
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.folder import OutFolder

_NAME = "tarifa"


def write_projects(folder: Path, out: OutFolder) -> None:
    require_empty(folder)
    if not out.build.exists():
        raise DataError(
            tr(
                "{folder} holds no close's working tables. `tarifa run` builds them.",
                folder=out.root,
            )
        )
    with out.locked():
        with Build.resume(out) as build:
            if not own_project.SOURCES.keys() <= build.steps().keys():
                raise DataError(
                    tr(
                        "The last run in {folder} did not finish. Run the close again.",
                        folder=out.root,
                    )
                )
            label = tr("{company} at {day}", company=build.company.label, day=build.company.as_of)
            _write_tarifas(folder / _NAME, out)
            _write_own(folder / OWN, build)
        shutil.copyfile(out.build, folder / _NAME / out.build.name)
    print(
        tr(
            "Wrote two dbt projects, on copies of the tables of {close}.\nRun `dbt build` or `dbt "
            "docs generate` in {first} or {second}.",
            close=label,
            first=folder / _NAME,
            second=folder / OWN,
        )
    )


def _write_tarifas(project: Path, out: OutFolder) -> None:
    manifest = json.loads((parsed_project(out) / "manifest.json").read_bytes())
    models = {
        n["name"]: name_of(n) for n in manifest["nodes"].values() if n["resource_type"] == "model"
    }
    shutil.copytree(
        dbt_project.FOLDER,
        project,
        ignore=shutil.ignore_patterns("*.py", "__pycache__", "target", "logs", ".*"),
        copy_function=shutil.copyfile,
    )
    _write(project / "profiles.yml", own_project.profile(_NAME, project / out.build.name))
    declared = {str(table): table for table in TABLES}
    # dbt allows one entry for a model, so those that have one are completed where they are.
    for path in project.glob("models/**/*.yml"):
        content = yaml.safe_load(path.read_bytes())
        entries = [(models.pop(entry["name"]), entry) for entry in content.get("models", ())]
        for source in content.get("sources", ()):
            entries += [(f"{source['name']}.{entry['name']}", entry) for entry in source["tables"]]
        for name, entry in entries:
            if name in declared:
                _describe(entry, declared[name])
        _write(path, content)
    rest = [
        _describe({"name": m}, declared[name]) for m, name in models.items() if name in declared
    ]
    _write(project / "models" / "declared.yml", {"models": rest})


def _write_own(project: Path, build: Build) -> None:
    has_files = str(OWN_FILES) in build.steps()
    rows = build.records(f"from {OWN_FILES}") if has_files else []
    dimensions = build.company.study.dimensions
    tables = [table.with_dimensions(dimensions) for table in own_project.SOURCES.values()]
    sources = [
        {"name": schema, "tables": [_describe({"name": t.name}, t, published=True) for t in listed]}
        for schema, listed in own_project.by_schema(tables).items()
    ]
    own_project.write_project(project, {row["file"]: row["text"] for row in rows}, sources)
    own_project.copy_sources(build, own_project.SOURCES, project / own_project.DATABASE)


def _describe(entry: dict[str, Any], table: Table, *, published: bool = False) -> dict[str, Any]:
    columns = {column["name"]: column for column in entry.get("columns", ())}
    for column in table.columns:
        if column.published or not published:
            described = columns.setdefault(column.header, {"name": column.header})
            described["description"] = column.description
    entry.update(description=table.comment, columns=list(columns.values()))
    return entry


def _write(path: Path, content: object) -> None:
    path.write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
