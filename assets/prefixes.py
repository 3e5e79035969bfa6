"""A step under a prefix, so that several companies fit in one set of definitions.

The steps themselves know nothing of it: keys are translated on the way in and on the way out.
"""

from collections.abc import Iterator, Mapping
from inspect import signature
from typing import Any

import dagster as dg

_LINEAGE = "dagster/column_lineage"


class _Unprefixed:
    """A step's context, with the selection in the keys that the step declared."""

    def __init__(self, context: Any) -> None:
        self._context = context

    @property
    def selected_asset_keys(self) -> set[dg.AssetKey]:
        return {dg.AssetKey(key.path[1:]) for key in self._context.selected_asset_keys}

    @property
    def selected_asset_check_keys(self) -> set[dg.AssetCheckKey]:
        return {
            dg.AssetCheckKey(dg.AssetKey(key.asset_key.path[1:]), key.name)
            for key in self._context.selected_asset_check_keys
        }

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)


def prefixed(step: dg.AssetsDefinition, prefix: str) -> dg.AssetsDefinition:
    """Its keys start with `prefix`, and the names of its op, groups and resource with `prefix_`."""
    body, resource = step.op.compute_fn.decorated_fn, f"{prefix}_close"  # type: ignore[union-attr]

    def compute(context):  # type: ignore[no-untyped-def]  # Dagster's type differs for checks
        given = {"context": _Unprefixed(context), "close": getattr(context.resources, resource)}
        results = body(**{name: given[name] for name in signature(body).parameters})
        for result in results if isinstance(results, Iterator) else [results]:
            yield _result(result, prefix)

    checks = [
        dg.AssetCheckSpec(
            spec.name,
            asset=spec.asset_key.with_prefix(prefix),
            additional_deps=[dep.asset_key.with_prefix(prefix) for dep in spec.additional_deps],
            description=spec.description,
            blocking=spec.blocking,
            metadata=spec.metadata,
        )
        for spec in step.check_specs
    ]
    options: dict[str, Any] = {
        "name": f"{prefix}_{step.op.name}",
        "can_subset": step.can_subset,
        "required_resource_keys": {resource},
    }
    if not step.keys:
        return dg.multi_asset_check(specs=checks, **options)(compute)
    specs = [
        spec.replace_attributes(
            key=spec.key.with_prefix(prefix),
            deps=[dep.asset_key.with_prefix(prefix) for dep in spec.deps],
            group_name=f"{prefix}_{spec.group_name}",
        )
        for spec in step.specs
    ]
    return dg.multi_asset(specs=specs, check_specs=checks, **options)(compute)


def _result(result: Any, prefix: str) -> Any:
    key = result.asset_key and result.asset_key.with_prefix(prefix)
    if isinstance(result, dg.AssetCheckResult):
        return result._replace(asset_key=key)
    return result._replace(
        asset_key=key,
        metadata=_metadata(result.metadata or {}, prefix),
        check_results=[_result(check, prefix) for check in result.check_results],
    )


def _metadata(metadata: Mapping[str, Any], prefix: str) -> Mapping[str, Any]:
    if _LINEAGE not in metadata:
        return metadata
    deps = {
        column: [dg.TableColumnDep(d.asset_key.with_prefix(prefix), d.column_name) for d in found]
        for column, found in metadata[_LINEAGE].deps_by_column.items()
    }
    return {**metadata, _LINEAGE: dg.TableColumnLineage(deps)}
