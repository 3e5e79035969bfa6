"""What the other tests rely on."""

import pandas as pd
import pytest

from tarifa.load.step import LOADED, load
from tarifa.publish.catalog import TABLES
from tarifa.warehouse.build import Build
from tarifa.warehouse.sql import connect
from tests.harness import loaded

ROWS = pd.DataFrame({"reserve": [1.0], "adequate": [True]})


@pytest.mark.parametrize(
    "holds",
    [
        lambda rows: rows.adequate.all(),
        lambda rows: not rows.isna().any(axis=None),
        lambda rows: rows.reserve.to_numpy() == pytest.approx(1),
        lambda rows: rows.reserve.to_numpy() == pytest.approx(rows.reserve),
    ],
)
def test_nothing_is_true_of_no_rows(holds):
    assert holds(ROWS)
    with pytest.raises(AssertionError, match="no rows"):
        holds(ROWS[:0])


def test_remembering_the_bundled_files_changes_no_row(tmp_path):
    _, again = loaded(tmp_path), loaded(tmp_path)
    fresh = Build.empty(connect(), TABLES)
    load(fresh, tmp_path)
    assert min(map(fresh.count, ["raw.indices", "raw.mortality_tables"])) > 100
    for table in (*LOADED, "audit.warnings"):
        assert again.records(f"from {table}") == fresh.records(f"from {table}"), table
