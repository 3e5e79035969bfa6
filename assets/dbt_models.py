"""The dbt models of all stages. Starting dbt is slow, so they run in as few steps as they can."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import dagster as dg
from dagster_dbt import DagsterDbtTranslator, DbtProject, dbt_assets

from tarifa.engines import spark_exchange
from tarifa.engines.dbt_results import Node, Tested, fault_of, name_of, record_dbt_results, stage_of
from tarifa.engines.spark_session import spark_session
from tarifa.errors import DataError
from tarifa.quality.tables import INPUTS
from tarifa.settings.operations import Engine
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder

from .close import Close
from .column_lineage import column_lineage
from .dbt_setup import parsed_project, run_dbt
from .metadata import DECLARED, as_table, column_schema, key, materialized, table_name

_EARLY, _LATE = "before_python", "after_python"
_EARLY_GROUP = "policies"
"""A group of their own, since the factors use them and the graph should read one way."""


class _Translator(DagsterDbtTranslator):
    """Assets are named after their tables, grouped by stage and described by their declarations."""

    def get_asset_key(self, dbt_resource_props: Mapping[str, Any]) -> dg.AssetKey:
        return key(name_of(dbt_resource_props))

    def get_asset_spec(
        self, manifest: Mapping[str, Any], unique_id: str, project: DbtProject | None
    ) -> dg.AssetSpec:
        spec = super().get_asset_spec(manifest, unique_id, project)
        if node := manifest["nodes"].get(unique_id):
            spec = spec.replace_attributes(
                group_name=_EARLY_GROUP if _EARLY in node["tags"] else stage_of(node)
            )
            if all(dep.asset_key.path[0] == "raw" for dep in spec.deps):
                spec = spec.merge_attributes(deps=[key(INPUTS)])
            if table := DECLARED.get(name_of(node)):
                spec = spec.replace_attributes(description=table.description)
                spec = spec.merge_attributes(metadata=column_schema(table.columns))
        return spec

    def get_asset_check_spec(
        self,
        asset_spec: dg.AssetSpec,
        manifest: Mapping[str, Any],
        unique_id: str,
        project: DbtProject | None,
    ) -> dg.AssetCheckSpec | None:
        spec = super().get_asset_check_spec(asset_spec, manifest, unique_id, project)
        return spec and spec._replace(
            description=f"dbt. Fails if: {fault_of(manifest['nodes'][unique_id])}"
        )


def dbt_models(out: OutFolder) -> list[dg.AssetsDefinition]:
    """Most models run in one step, after the reserve factors are worked out.

    Those tagged `before_python` say which factors are needed. One tagged `after_python` waits for
    the Python steps of its stage.
    """
    parsed = parsed_project(out)
    manifest = json.loads((parsed / "manifest.json").read_bytes())
    steps = defaultdict(list)
    for node in manifest["nodes"].values():
        if node["resource_type"] == "model" and node["config"]["materialized"] != "ephemeral":
            steps[_step_name(node)].append(node)
    return [_step(manifest, name, models) for name, models in sorted(steps.items())]


def _step_name(model: Node) -> str:
    if _LATE in model["tags"]:
        return f"dbt_{stage_of(model)}"
    return "dbt_policies" if _EARLY in model["tags"] else "dbt_models"


def _step(manifest: dict[str, Any], name: str, own: list[Node]) -> dg.AssetsDefinition:
    # By name, since excluding a tag would also exclude every test that reads one of its models.
    select = " ".join(".".join(model["fqn"]) for model in own)
    nodes, is_late = manifest["nodes"], _LATE in own[0]["tags"]

    @dbt_assets(
        manifest=manifest,
        name=name,
        select=select,
        dagster_dbt_translator=_Translator(),
    )
    def models(context: dg.AssetExecutionContext, close: Close) -> Iterator[Any]:
        tables = {table_name(asset) for asset in context.selected_asset_keys}
        tests = {check.name for check in context.selected_asset_check_keys}
        chosen = {i: n for i, n in nodes.items() if name_of(n) in tables or n["name"] in tests}
        parents = {p for node in chosen.values() for p in node["depends_on"]["nodes"]}
        needed = [name_of(manifest["sources"][p]) for p in parents & manifest["sources"].keys()]
        with close.build(needed) as build:
            for asset in context.selected_asset_keys:
                build.forget(table_name(asset))
            # The late models work on totals, which are in DuckDB whatever the engine.
            engine = Engine() if is_late else close.engine_over(build.company.engine)
            if engine.name == "spark":
                results = _on_spark(
                    build, close.folder, engine, chosen, nodes | manifest["sources"]
                )
            else:
                results = run_dbt(close.folder, engine.name, chosen.values())
            made, tested = record_dbt_results(build, nodes, results)
            sql = {name_of(nodes[r["unique_id"]]): r["compiled_code"] for r in results}
            cache = parsed_project(close.folder, engine.name)
            lineage = {
                name: column_lineage(build, name, sql[name], engine.name, cache) for name in made
            }
            yield from materialized(build, made, lineage)
        yield from (_check_result(test) for test in tested if not test.not_run_because)
        if faults := [test.message for test in tested if test.failing_rows and test.blocking]:
            raise DataError("\n\n".join(faults))
        if errors := [result["message"] for result in results if result["status"] == "error"]:
            raise RuntimeError("\n".join(errors))

    return models


def _on_spark(
    build: Build, out: OutFolder, engine: Engine, chosen: dict[str, Node], nodes: dict[str, Node]
) -> list[dict[str, Any]]:
    with spark_session(engine, out) as spark:
        spark_exchange.send(build, spark, out, spark_exchange.inputs_of(chosen, nodes))
        spark_exchange.clear(out, map(name_of, chosen.values()))
        results = run_dbt(out, engine.name, chosen.values())
    for result in results:
        if result["status"] == "success" or result["failures"]:
            node = nodes[result["unique_id"]]
            spark_exchange.fetch(build, out, name_of(node), per_policy="per_policy" in node["tags"])
    return results


def _check_result(test: Tested) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        asset_key=key(test.table),
        check_name=test.name,
        passed=not test.failing_rows,
        severity=dg.AssetCheckSeverity.ERROR if test.blocking else dg.AssetCheckSeverity.WARN,
        metadata={
            "failing_rows": test.failing_rows,  # english
            "tested": dg.MetadataValue.md(f"Rows at fault:\n```sql\n{test.sql.strip()}\n```"),
            **({"sample": as_table(test.sample)} if test.sample else {}),
        },
    )
