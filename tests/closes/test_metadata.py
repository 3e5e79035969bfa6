"""What the example's runs left for the Dagster UI to show."""

import dagster as dg
import pytest

from tarifa.pipelines.definitions import definitions
from tarifa.warehouse.folder import OutFolder
from tests.harness import some


@pytest.fixture(scope="module")
def graph(example):
    out = OutFolder(example.out)
    return definitions(out.work / "example", out).resolve_asset_graph()


@pytest.fixture(scope="module")
def shown(example, graph):
    """Each asset's metadata by month."""
    with dg.DagsterInstance.from_config(str(example.out / ".tarifa" / "dagster")) as instance:
        return {
            node.key.to_user_string(): {
                record.partition_key: {**node.metadata, **record.asset_materialization.metadata}
                for record in instance.fetch_materializations(node.key, limit=5).records
            }
            for node in graph.asset_nodes
        }


def test_every_asset_shows_its_columns_rows_and_a_preview(shown):
    for name, months in some(shown.items()):
        assert set(months) == {"2023-12", "2024-12"}, name
        metadata = months["2024-12"]
        assert "dagster/column_schema" in metadata, name
        rows, preview = metadata["dagster/row_count"].value, metadata["preview"].records
        assert min(rows, 5) <= len(preview) <= min(rows, 10), name
        assert "synthetic" in metadata["company"].value


def test_headline_figures_are_numbers_for_each_month(example, shown):
    history = example.frame("from history.closes order by as_of desc")
    for asset, figure in [
        ("warehouse", "total_reserve"),
        ("studies/mortality", "actual_to_expected"),
        ("reserves/policies", "booked_reserve"),
    ]:
        assert [month[figure].value for month in shown[asset].values()] == history[figure].tolist()


def test_a_dbt_models_columns_are_traced_to_its_parents(graph, shown):
    lineages = {}
    for node in some(node for node in graph.asset_nodes if "dbt" in node.kinds):
        name = node.key.to_user_string()
        lineages[name] = deps = shown[name]["2024-12"][
            "dagster/column_lineage"
        ].value.deps_by_column
        assert (
            set() < {dep.asset_key for found in deps.values() for dep in found} <= node.parent_keys
        )
    behind = lineages["studies/mortality_detail"]["expected_deaths"]
    assert {(dep.asset_key.path[1], dep.column_name) for dep in behind} == {
        ("exposure_cells", "mortality_exposure"),
        ("exposure_cells", "extra_mortality"),
        ("mortality_tables", "qx"),
    }
