"""Stage 3, and the per-policy SQL of later stages, in one dbt step: each costs seconds."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import dagster as dg
from dagster_dbt import DagsterDbtTranslator, DbtProject, dbt_assets

from tarifa.schema import TABLES, audit, factors, studies
from tarifa.stages.dbt_results import record_dbt_results, stage_of

from .close import Close, column_schema, key, table_name
from .dbt_setup import prepared_dbt

_DECLARED = {key(table): table for table in TABLES}


class _Translator(DagsterDbtTranslator):
    """Assets are named after their tables, grouped by stage and described by their declarations."""

    def get_asset_key(self, dbt_resource_props: Mapping[str, Any]) -> dg.AssetKey:
        return dg.AssetKey([dbt_resource_props["schema"], dbt_resource_props["name"]])

    def get_asset_spec(
        self, manifest: Mapping[str, Any], unique_id: str, project: DbtProject | None
    ) -> dg.AssetSpec:
        spec = super().get_asset_spec(manifest, unique_id, project)
        if node := manifest["nodes"].get(unique_id):
            spec = spec.replace_attributes(group_name=stage_of(node))
            if not node["refs"]:
                spec = spec.merge_attributes(deps=[key(audit.INPUTS)])
            if table := _DECLARED.get(spec.key):
                spec = spec.replace_attributes(description=table.description)
                spec = spec.merge_attributes(metadata=column_schema(table))
        return spec


def dbt_models(parsed: Path) -> dg.AssetsDefinition:
    manifest = json.loads((parsed / "manifest.json").read_bytes())

    @dbt_assets(manifest=manifest, name="dbt_models", dagster_dbt_translator=_Translator())
    def models(context: dg.AssetExecutionContext, close: Close) -> Iterator[Any]:
        with close.build([factors.FACTORS, factors.FUNDS, studies.COMPLETION_DAYS]) as build:
            for asset_key in context.selected_asset_keys:
                build.forget(table_name(asset_key))
        dbt = prepared_dbt(close.folder, parsed)
        target = Path(dbt.project_dir) / "target"
        run = dbt.cli(["build"], context=context, target_path=target, raise_on_error=False)
        yield from run.stream()
        error = run.get_error()
        if (target / "run_results.json").exists():
            with close.build() as build:
                record_dbt_results(build, manifest, run.get_artifact("run_results.json")["results"])
        if error:
            raise error

    return models
