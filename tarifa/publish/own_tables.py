"""The tables that a company's own dbt models have added to a build."""

from dataclasses import replace

from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Column, Table

OWN = "own"
"""Their schema, and their group in the lineage."""

OWN_FILES = Table(
    "audit",
    "own_files",
    OWN,
    "The company's own dbt files and suites, as this close ran them.",
    ("file",),
    (
        Column("file", "VARCHAR", "Its path in the company's folder."),
        Column("text", "VARCHAR", "Its contents."),
    ),
)


def own_tables(build: Build) -> list[Table]:
    """Declared from the tables as built. Empty if the company has no files of its own."""
    if str(OWN_FILES) not in build.steps():
        return []
    here = "where database_name = current_database() and schema_name = ?"
    tables = {
        row["table_name"]: Table(OWN, row["table_name"], OWN, row["comment"] or "", (), ())
        for row in build.records(f"from duckdb_tables() {here} order by table_name", OWN)
    }
    for row in build.records(f"from duckdb_columns() {here} order by column_index", OWN):
        table = tables[row["table_name"]]
        column = Column(row["column_name"], row["data_type"], row["comment"] or "")
        tables[table.name] = replace(table, columns=(*table.columns, column))
    return [*tables.values(), OWN_FILES]
