"""Tables on their way from the build to Spark and back, as Parquet."""

import glob
import shutil
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import literal

from .dbt_results import Node, name_of


def inputs_of(selected: Collection[str], nodes: dict[str, Node]) -> set[str]:
    """The tables that these nodes read and do not build. `nodes` has the sources too."""
    found = set()
    for parent in {p for node in selected for p in nodes[node]["depends_on"]["nodes"]}:
        if nodes[parent]["config"].get("materialized") == "ephemeral":
            found |= inputs_of([parent], nodes)
        else:
            found.add(name_of(nodes[parent]))
    return found - {name_of(nodes[node]) for node in selected}


def send(build: Build, spark: Any, out: OutFolder, tables: Iterable[str]) -> None:
    for name in sorted(tables):
        folder = out.spark / "inputs" / name
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        build.connection.execute(f"copy {name} to {literal(folder / 'rows.parquet')}")  # english
        spark.sql(f"create database if not exists {name.partition('.')[0]}")  # english
        spark.catalog.createTable(name, path=str(folder), source="parquet")


def clear(out: OutFolder, tables: Iterable[str]) -> None:
    """Each session's catalog starts empty, and Spark will not write over what it does not know."""
    for name in tables:
        shutil.rmtree(_folder(out, name), ignore_errors=True)


def fetch(build: Build, out: OutFolder, name: str, *, per_policy: bool) -> None:
    """Aggregates are copied in. Rows for single policies stay where they are, behind a view."""
    files = literal(glob.escape(str(_folder(out, name))) + "/*.parquet")
    build.connection.execute(
        f"""create schema if not exists {name.partition(".")[0]};
        drop {"view" if build.is_view(name) else "table"} if exists {name};
        create {"view" if per_policy else "table"} {name} as
        from read_parquet({files}, hive_partitioning = false)"""
    )


def _folder(out: OutFolder, name: str) -> Path:
    schema, table = name.split(".")
    return out.spark / f"{schema}.db" / table
