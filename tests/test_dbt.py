"""The dbt project's own unit tests. A close runs only its data tests."""

import pytest

from tarifa.assets.dbt_setup import run_dbt
from tarifa.publish.catalog import TABLES
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder

pytestmark = pytest.mark.slow


def test_the_bands_of_issue_dates_and_their_years(tmp_path):
    from dbt.adapters.base.impl import DEFAULT_BASE_BEHAVIOR_FLAGS

    behaviours = list(DEFAULT_BASE_BEHAVIOR_FLAGS)
    out = OutFolder(tmp_path)
    out.work.mkdir()
    with Build.start(out, TABLES):
        run_dbt(out, "duckdb", [{"fqn": ["+policy_history"]}])
        results = run_dbt(out, "duckdb", [{"fqn": ["test_type:unit"]}], "test")
    assert [(result["status"], result["message"]) for result in results] == [("pass", None)] * 2
    assert behaviours == DEFAULT_BASE_BEHAVIOR_FLAGS  # or each call of dbt would slow the next
