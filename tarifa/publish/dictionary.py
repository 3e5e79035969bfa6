"""Prints docs/dictionary.md from the declarations. `make dictionary` runs it."""

# english: all, as the columns' descriptions are

from itertools import groupby

from tarifa.warehouse.declarations import Table

from .catalog import TABLES

_SCHEMAS = ("raw", "studies", "assumptions", "pricing", "reserves", "adequacy", "audit", "history")
_HEAD = """\
# Data dictionary

Every table of the [warehouse](warehouse.md), with the comments that it carries.
`make dictionary` writes this page from the tables' declarations. Your own `study.dimensions` are
further columns of `raw.policies`, `studies.mortality_detail` and `studies.lapse_detail`.
"""


def dictionary() -> str:
    tables = sorted((t for t in TABLES if t.published), key=lambda t: _SCHEMAS.index(t.schema))
    index = [
        f"| `{schema}` | " + ", ".join(f"[{t.name}](#{t.schema}{t.name})" for t in own) + " |"
        for schema, own in groupby(tables, lambda table: table.schema)
    ]
    return "\n".join([_HEAD, "| Schema | Tables |", "|---|---|", *index, *map(_described, tables)])


def _described(table: Table) -> str:
    rows = [
        f"| `{c.name}` | {c.type.lower()} | {c.description} |" for c in table.columns if c.published
    ]
    return "\n".join(
        [f"\n## {table}\n\n{table.comment}\n\n| Column | Type | Meaning |\n|---|---|---|", *rows]
    )


if __name__ == "__main__":
    print(dictionary())
