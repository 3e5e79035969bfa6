"""The tables of the quality stage."""

from tarifa.load.file_tables import FILE, PROBLEM
from tarifa.load.previous_inputs import SERIES
from tarifa.warehouse.columns import POLICY_ID
from tarifa.warehouse.declarations import Column, Table, number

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

_COMPARISON = (*SERIES, Column("test", "VARCHAR", "What was compared, such as columns or exits."))
CONTINUITY = Table(
    "audit",
    "continuity",
    "quality",
    "Each month's files, set against the month before. An open break fails the data verdict.",
    ("kind", "series", "date", "test"),
    (
        *_COMPARISON,
        Column("file", "VARCHAR", "The file that was tested, or that is missing."),
        Column("compared_with", "DATE", "The date of the earlier extract, close or month."),
        Column("tested", "BIGINT", "The covers in force then, or the rows. Empty for totals."),
        Column("unexplained", "BIGINT", "Those that differ with nothing to explain it."),
        Column("passed", "BOOLEAN", "False for a break, even if it is accepted."),
        Column("message", "VARCHAR", "What changed, in the close's language."),
        number("at_stake", "The reserves or amounts that it touches. Empty if that is unknown."),
        Column("accepted_because", "VARCHAR", "The reason in inputs.accepted_breaks."),
    ),
)

BROKEN_COVERS = Table(
    "work",
    "broken_covers",
    "quality",
    "The covers that each message of audit.continuity is about.",
    (),
    (*_COMPARISON, POLICY_ID),
    published=False,
)
