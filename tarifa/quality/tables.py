"""The tables of the quality stage."""

from tarifa.load.file_tables import FILE, PROBLEM
from tarifa.warehouse.declarations import Column, Table

INPUTS = Table(
    "audit",
    "inputs",
    "quality",
    "Each file read.",
    ("file",),
    (
        *FILE,
        Column("rows_loaded", "BIGINT", "The rows that the close used."),
        Column("rows_rejected", "BIGINT", "Those that it left out, within the tolerance."),
    ),
)

REJECTED_ROWS = Table(
    "audit",
    "rejected_rows",
    "publish",
    "Each fault in the rows that were left out, within the tolerance of company.toml.",
    (),
    (
        *PROBLEM,
        Column("left_out", "BOOLEAN", "Whether the row has been removed.", published=False),
        Column("policy_id", "VARCHAR", "That of the row, where it could be read."),
    ),
)

REACH = Table(
    "audit",
    "reach",
    "quality",
    "How far each dated input reaches. One that stops short fails the data verdict.",
    ("kind", "series"),
    (
        Column("kind", "VARCHAR", "The kind of input, as in audit.inputs."),
        Column("series", "VARCHAR", "The events that were counted, or the book or triangle."),
        Column("file", "VARCHAR", "The file that reaches furthest."),
        Column("reaches", "DATE", "Its last event or period, up to the valuation date."),
        Column(
            "current_until",
            "DATE",
            "The last valuation date that it can stand for. Empty if that cannot be told.",
        ),
        Column("is_stale", "BOOLEAN", "Whether the valuation date is later than that."),
    ),
)
