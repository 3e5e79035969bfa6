"""A table too large to sort at once is published in slices."""

import pytest

from tarifa.publish import warehouse_files
from tarifa.warehouse.declarations import Column, Table
from tarifa.warehouse.sql import connect, create_tables

TABLE = Table(
    "reserves",
    "large",
    "reserves",
    "Rows with no key.",
    (),
    (Column("plan", "VARCHAR", "Its plan."), Column("n", "INTEGER", "Its number.")),
)


@pytest.mark.parametrize(
    "plan", ["'P' || hash(range) % 37", "'P'", "null", "if(range % 3, 'Ñ''' || range % 5, null)"]
)
def test_every_row_arrives_once_and_in_order(tmp_path, monkeypatch, plan):
    monkeypatch.setattr(warehouse_files, "_SLICE", 100)
    with connect() as build:
        create_tables(build, [TABLE])
        build.execute(f"insert into {TABLE} select {plan}, range from range(1000)")
        warehouse_files.export(build, [TABLE], tmp_path / "draft.duckdb")
        expected = build.execute(f"from {TABLE} order by plan, n").fetchall()
    with connect(tmp_path / "draft.duckdb") as draft:
        assert draft.execute(f"from {TABLE}").fetchall() == expected
