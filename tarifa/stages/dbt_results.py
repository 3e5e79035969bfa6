"""Record what a dbt step built and tested, and turn its failed tests into a message."""

from collections.abc import Mapping, Sequence
from typing import Any

from tabulate import tabulate

from tarifa.errors import DataError
from tarifa.schema import STAGES, TABLES
from tarifa.warehouse.build import Build
from tarifa.warehouse.sql import identifier

from .skips import explain

Node = Mapping[str, Any]

_PUBLISHED = {str(table): table for table in TABLES if table.published}
_SHOWN = 20


def stage_of(model: Node) -> str:
    """A model's folder names its stage. Staging and history are part of the studies."""
    folder: str = model["fqn"][1]
    return folder if folder in STAGES else "studies"


def record_dbt_results(build: Build, manifest: Node, results: Sequence[Node]) -> None:
    """`results` are those of run_results.json, in the order in which dbt finished them."""
    nodes = manifest["nodes"] | manifest["unit_tests"]
    models = {node["name"]: node for node in nodes.values() if node["resource_type"] == "model"}
    outcomes = [(nodes[result["unique_id"]], result) for result in results]
    faults, refused = [], set()
    for node, result in outcomes:
        if node["resource_type"] == "model":
            continue
        table = _name(models[_tested_model(node)])
        if result["status"] in ("error", "skipped"):
            refused.add(table)  # untested is not built
        elif fault := _record_test(build, table, node, result):
            faults.append(fault)
            refused.add(table)
    for node, result in outcomes:
        if result["status"] == "success" and (name := _name(node)) not in refused:
            reason = explain(build, _PUBLISHED[name]) if name in _PUBLISHED else None
            build.record_step(name, stage_of(node), result["execution_time"], reason)
    if faults:
        raise DataError("\n\n".join(faults))


def _record_test(build: Build, table: str, test: Node, result: Node) -> str | None:
    """Returns the message of a failure that stops the close."""
    description = test["config"]["meta"].get("description") or test["description"]
    blocking = test["config"].get("severity", "error").lower() == "error"
    failures = result["failures"] or int(result["status"] != "pass")
    build.record_check(
        table,
        test["name"],
        tool="dbt",
        description=description,
        failing_rows=failures,
        blocking=blocking,
    )
    if not failures:
        return None
    if test["resource_type"] == "unit_test":
        raise RuntimeError(f"The dbt unit test {test['name']} failed: {result['message']}")
    rows = build.records(
        f"from {test['schema']}.{identifier(test['alias'])} order by all limit {_SHOWN}"
    )
    if not blocking:
        first = ", ".join(map(str, rows[0].values()))
        build.warn(table, f"{description} There are {failures:,}; the first is {first}.")
        return None
    shown = tabulate(rows, headers="keys", disable_numparse=True)
    return f"Check {test['name']} failed on {failures:,} rows. {description}\n\n{shown}"


def _tested_model(test: Node) -> str:
    named = test["config"]["meta"].get("dagster", {}).get("ref", {}).get("name")
    return str(named or test.get("model") or test["refs"][0]["name"])


def _name(model: Node) -> str:
    return f"{model['schema']}.{model['name']}"
