"""Record what a dbt step built and tested."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tabulate import tabulate

from tarifa.adequacy import warnings as adequacy
from tarifa.assumptions import warnings as assumptions
from tarifa.messages import tr, translated
from tarifa.publish.catalog import TABLES
from tarifa.reserves import warnings as reserves
from tarifa.studies import warnings as studies
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.sql import identifier
from tarifa.warehouse.untested import nothing_to_test

Node = Mapping[str, Any]

_DECLARED = {str(table): table for table in TABLES}
_REVIEWS = {
    "studies": studies.review,
    "assumptions": assumptions.review,
    "reserves": reserves.review,
    "adequacy": adequacy.review,
}
_SHOWN = 20


def stage_of(model: Node) -> str:
    """A model's folder names its stage."""
    return str(model["fqn"][1])


def review(build: Build, table: Table) -> str | None:
    """Have the table's stage record its warnings. Returns the reason if it was skipped."""
    return _REVIEWS[table.stage](build, table)


@dataclass
class Tested:
    table: str
    name: str
    description: str
    blocking: bool
    failing_rows: int
    sample: list[dict[str, Any]]
    sql: str
    not_run_because: str | None = None

    @property
    def message(self) -> str:
        shown = tabulate(self.sample, headers="keys", disable_numparse=True)
        return tr(
            "Check {name} failed on {count:,} rows. {fault}\n\n{rows}",
            name=self.name,
            count=self.failing_rows,
            fault=self.description,
            rows=shown,
        )


def record_dbt_results(
    build: Build, nodes: Mapping[str, Node], results: Sequence[Node]
) -> tuple[list[str], list[Tested]]:
    """The tables made and the tests run. `results` are in the order in which dbt finished them."""
    models = {node["name"]: node for node in nodes.values() if node["resource_type"] == "model"}
    outcomes = [(nodes[result["unique_id"]], result) for result in results]
    made, built, tests, reads, refused = [], [], [], [], set()
    for node, result in outcomes:
        if node["resource_type"] != "test":
            continue
        table = name_of(models[_tested_model(node)])
        if result["status"] in ("error", "skipped"):
            refused.add(table)  # untested is not built
            continue
        tests.append(test := _tested(build, table, node, result))
        reads.append(_tables_read(node, nodes))
        if test.failing_rows and test.blocking:
            refused.add(table)
    for node, result in outcomes:
        if result["status"] == "success":
            made.append(name := name_of(node))
            if "after_python" in node["tags"] and name in _DECLARED:
                build.assert_grain(_DECLARED[name])
            if name not in refused:
                reason = review(build, _DECLARED[name]) if name in _DECLARED else None
                built.append((name, stage_of(node), result["execution_time"], reason))
    build.record_steps(built)
    for test, tables in zip(tests, reads, strict=True):
        if not test.failing_rows:
            test.not_run_because = nothing_to_test(build, test.table, tables)
        build.record_check(
            test.table,
            test.name,
            tool="dbt",
            description=test.description,
            failing_rows=test.failing_rows,
            blocking=test.blocking,
            not_run_because=test.not_run_because,
        )
    return made, tests


def _tables_read(test: Node, nodes: Mapping[str, Node]) -> list[str]:
    """Other than the settings, which always have their one row."""
    models = [name_of(nodes[name]) for name in test["depends_on"]["nodes"] if name in nodes]
    return models + [".".join(source) for source in test["sources"] if source[1] != "settings"]


def fault_of(test: Node) -> str:
    """What a failing row means."""
    if columns := test.get("test_metadata", {}).get("kwargs", {}).get("columns"):
        return tr("Two rows have the same {columns}.", columns=", ".join(columns))
    return translated(test["config"]["meta"]["description"])


def _tested(build: Build, table: str, test: Node, result: Node) -> Tested:
    fault, failures = fault_of(test), result["failures"] or 0
    blocking = test["config"].get("severity", "error").lower() == "error"
    stored = f"from {test['schema']}.{identifier(test['alias'])}"
    rows = build.records(f"{stored} order by all limit {_SHOWN}") if failures else []
    for row in rows:
        if row.get("reason"):
            row["reason"] = translated(row["reason"])
    if rows and not blocking:
        first = ", ".join(map(str, rows[0].values()))
        build.warn(
            table,
            tr(
                "{fault} There are {count:,}; the first is {first}. Look them up in the files, and "
                "correct any that are mistakes.",
                fault=fault,
                count=failures,
                first=first,
            ),
            policies=f"select policy_id {stored}" if "policy_id" in rows[0] else None,
        )
    return Tested(table, test["name"], fault, blocking, failures, rows, result["compiled_code"])


def _tested_model(test: Node) -> str:
    named = test["config"]["meta"].get("dagster", {}).get("ref", {}).get("name")
    return str(named or test["refs"][0]["name"])


def name_of(model: Node) -> str:
    return f"{model['schema']}.{model.get('alias', model['name'])}"
