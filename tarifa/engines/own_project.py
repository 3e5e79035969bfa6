"""A company's own models are a dbt project apart, which runs on copies of the tables it reads.

So they see only what is published, and can replace none of tarifa's tables, models or macros.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.publish.catalog import TABLES
from tarifa.publish.own_tables import OWN
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.sql import OFFLINE, identifier, literal

from .dbt_results import Node, name_of

SOURCES = {str(table): table for table in TABLES if table.published and table.stage != "publish"}
DATABASE = "copies.duckdb"
"""dbt's models know their database by this file's name, which must not be a schema's."""

_PROJECT = {
    "name": OWN,
    "config-version": 2,
    "profile": OWN,
    "model-paths": ["own/models", "sources"],
    "test-paths": ["own/tests"],
    "macro-paths": ["own/macros"],
    "flags": {
        "send_anonymous_usage_stats": False,
        # dbt would only warn, and drop the tests of a misspelt model.
        "warn_error_options": {"error": ["NodeNotFoundOrDisabled", "NoNodeForYamlKey"]},
    },
    "models": {"+materialized": "table"},
    "data_tests": {"+store_failures": True, "+schema": "failures"},
}


@dataclass(frozen=True)
class OwnModel:
    table: str
    file: str
    reads: tuple[str, ...]
    description: str
    columns: Mapping[str, str]
    """Their descriptions."""


@dataclass(frozen=True)
class OwnCheck:
    name: str
    table: str
    file: str
    tool: str
    fault: str
    blocking: bool
    reads: tuple[str, ...]
    subject: Any
    """The dbt test's id, or the expectation's configuration."""


def write_project(
    folder: Path, files: Mapping[str, str], sources: Sequence[Mapping[str, Any]] = ()
) -> None:
    """The files keep their paths, so that dbt's errors name them as the user knows them."""
    bare = [
        {"name": schema, "tables": [{"name": table.name} for table in tables]}
        for schema, tables in by_schema(SOURCES.values()).items()
    ]
    settings = {
        "dbt_project.yml": _PROJECT,
        "profiles.yml": profile(OWN, folder / DATABASE, schema=OWN),
        "sources/tarifa.yml": {"sources": sources or bare},
    }
    texts = {name: as_yaml(content) for name, content in settings.items()}
    for name, text in (texts | dict(files)).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())


def profile(name: str, database: Path, schema: str = "main") -> dict[str, Any]:
    output = {"type": "duckdb", "path": str(database.absolute()), "schema": schema, "threads": 1}
    return {name: {"target": "duckdb", "outputs": {"duckdb": output | {"config_options": OFFLINE}}}}


def as_yaml(content: object) -> str:
    """JSON is YAML too."""
    return json.dumps(content, indent=2, ensure_ascii=False, default=str)


def by_schema(tables: Iterable[Table]) -> dict[str, list[Table]]:
    grouped: dict[str, list[Table]] = {}
    for table in tables:
        grouped.setdefault(table.schema, []).append(table)
    return grouped


def copy_sources(build: Build, names: Iterable[str], database: Path) -> None:
    """With the columns that they have in the warehouse."""
    build.connection.execute(f"attach {literal(database)} as copies")
    try:
        for name in names:
            table = SOURCES[name].with_dimensions(build.company.study.dimensions)
            columns = ", ".join(
                f"{identifier(column.name)}::{column.type} as {identifier(column.header)}"
                for column in table.columns
                if column.published
            )
            build.connection.execute(
                f"""create schema if not exists copies.{table.schema};
                create table copies.{table} as select {columns} from {table}"""
            )
    finally:
        build.connection.execute("detach copies")


def models_of(manifest: Node) -> dict[str, OwnModel]:
    """By dbt's id. Ephemeral ones make no table."""
    models = {}
    for unique_id, node in manifest["nodes"].items():
        if node["resource_type"] != "model" or _is_ephemeral(node):
            continue
        if fault := _model_fault(node):
            raise DataError(f"{_file(node)}: {fault}")
        models[unique_id] = OwnModel(
            name_of(node),
            _file(node),
            _reads(manifest, node),
            node["description"] or f"The company's own model, {_file(node)}.",  # english
            {name.lower(): column["description"] for name, column in node["columns"].items()},
        )
    return models


def tests_of(manifest: Node) -> list[OwnCheck]:
    tests = []
    for unique_id, node in sorted(manifest["nodes"].items()):
        if node["resource_type"] != "test":
            continue
        reads, config = _reads(manifest, node), node["config"]
        if not reads:
            raise DataError(
                tr("{file} tests no table. Name one with source() or ref().", file=_file(node))
            )
        attached = manifest["nodes"].get(node.get("attached_node"))
        own = [table for table in reads if table not in SOURCES]
        table = name_of(attached) if attached and name_of(attached) in own else (own or reads)[0]
        fault = node["description"] or config["meta"].get("description")
        tests.append(
            OwnCheck(
                node["name"],
                table,
                _file(node),
                "dbt",
                str(fault or tr("The test {name} finds rows.", name=node["name"])),
                config["severity"].lower() == "error",
                reads,
                unique_id,
            )
        )
    return tests


def _model_fault(model: Node) -> str | None:
    if model["schema"] != OWN or model["database"] != Path(DATABASE).stem:
        return tr(
            "a company's models go in the schema {schema}. Remove its schema or database setting.",
            schema=OWN,
        )
    if not re.fullmatch("[a-z][a-z0-9_]*", model["alias"]):
        return tr("name it with small letters, digits and underscores, starting with a letter.")
    if (kind := model["config"]["materialized"]) not in ("table", "view"):
        return tr(
            "each close starts empty, so it cannot be {kind}. Use table, view or ephemeral.",
            kind=kind,
        )
    return None


def _reads(manifest: Node, node: Node) -> tuple[str, ...]:
    found: list[str] = []
    for parent in node["depends_on"]["nodes"]:
        if source := manifest["sources"].get(parent):
            if (name := f"{source['schema']}.{source['identifier']}") not in SOURCES:
                raise DataError(
                    tr(
                        "{file} reads {table}, which is not a table of the close.",
                        file=_file(node),
                        table=name,
                    )
                )
            found.append(name)
        elif _is_ephemeral(model := manifest["nodes"][parent]):
            found += _reads(manifest, model)
        else:
            found.append(name_of(model))
    return tuple(dict.fromkeys(found))


def _is_ephemeral(node: Node) -> bool:
    return bool(node["config"]["materialized"] == "ephemeral")


def _file(node: Node) -> str:
    return Path(node["original_file_path"]).as_posix()
