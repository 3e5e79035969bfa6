"""The record of how a close was made."""

from dataclasses import replace

from .columns import Column, Table
from .context import AS_OF
from .inputs import SOURCE

FORMAT_VERSION = 1

_STAGE = Column("stage", "VARCHAR", "The stage of the close.")
_TABLE = Column("table_name", "VARCHAR", "The table, with its schema.")
COMPANY = Column("company", "VARCHAR", "The company's name.")
SYNTHETIC = Column("synthetic", "BOOLEAN", "Whether the company's data is synthetic.")
_SECONDS = Column("seconds", "DOUBLE", "Time spent.")
_SKIP_REASON = Column("skip_reason", "VARCHAR", "Why it, or any part of it, was skipped.")
_PROBLEM = (
    *SOURCE,
    Column(
        "column_name", "VARCHAR", "The column at fault; empty if the row does not fit the header."
    ),
    Column("value", "VARCHAR", "The value found."),
    Column("reason", "VARCHAR", "What is wrong with it."),
)
_FILE = (
    SOURCE[0],
    Column("kind", "VARCHAR", "What the file holds."),
    Column("sha256", "VARCHAR", "The hash of its bytes."),
    Column("form", "VARCHAR", "Its encoding or sheet, and where its header was found."),
    Column("rows", "BIGINT", "The rows of data read from it: those loaded and those rejected."),
    Column("sum_assured_rejected", "DOUBLE", "Of rejected policies, where it could be read."),
)

RUN = Table(
    "audit",
    "run",
    "publish",
    "The close that this warehouse holds.",
    ("as_of",),
    (
        AS_OF,
        COMPANY,
        SYNTHETIC,
        Column("currency", "VARCHAR", "The reporting currency."),
        Column("version", "VARCHAR", "The version of tarifa."),
        Column("engine", "VARCHAR", "duckdb or spark."),
        Column("format_version", "INTEGER", "The version of the warehouse's layout."),
        Column("settings", "VARCHAR", "Every setting as JSON, defaults included."),
        Column("published_at", "TIMESTAMP", "In UTC."),
    ),
)

INPUTS = Table(
    "audit",
    "inputs",
    "quality",
    "Each file read.",
    ("file",),
    (
        *_FILE,
        Column("rows_loaded", "BIGINT", "The rows that the close used."),
        Column("rows_rejected", "BIGINT", "Those that it left out, within the tolerance."),
    ),
)

SKIPPED_ROWS = Table(
    "audit",
    "skipped_rows",
    "publish",
    "The rows that are no data, such as titles, totals and footers. Blank ones are not listed.",
    (),
    (
        *SOURCE,
        Column("reason", "VARCHAR", "What it was taken for."),
        Column("text", "VARCHAR", "Its cells."),
    ),
)

STAGES = Table(
    "audit",
    "stages",
    "publish",
    "What each stage did.",
    ("position",),
    (
        Column("position", "INTEGER", "The stage's place in the close."),
        _STAGE,
        Column("status", "VARCHAR", "done, or skipped if none of it ran."),
        _SECONDS,
        _SKIP_REASON,
    ),
)

CHECKS = Table(
    "audit",
    "checks",
    "publish",
    "The result of each check.",
    ("table_name", "name"),
    (
        _TABLE,
        Column("name", "VARCHAR", "The check's name."),
        Column("tool", "VARCHAR", "great_expectations, dbt or tarifa."),
        Column("description", "VARCHAR", "What a failing row would mean."),
        Column("blocking", "BOOLEAN", "Whether a failure stops the close."),
        Column("passed", "BOOLEAN", "Whether no row failed."),
        Column("failing_rows", "BIGINT", "How many did."),
    ),
)

WARNINGS = Table(
    "audit",
    "warnings",
    "publish",
    "What a reader of the figures should know.",
    ("table_name", "message"),
    (_TABLE, Column("message", "VARCHAR", "The warning.")),
)

REJECTED_ROWS = Table(
    "audit",
    "rejected_rows",
    "publish",
    "Each fault in the rows that were left out, within the tolerance of company.toml.",
    (),
    (
        *_PROBLEM,
        Column("left_out", "BOOLEAN", "Whether the row has been removed.", published=False),
    ),
)

TABLES = Table(
    "audit",
    "tables",
    "publish",
    "Each table of inputs or results.",
    ("table_name",),
    (
        _TABLE,
        Column("rows", "BIGINT", "Its rows."),
        replace(_SKIP_REASON, description="Why it was skipped, and so is empty."),
        Column("parquet", "VARCHAR", "Its file under `closes`, if Spark left it out of this one."),
    ),
)

FILES = Table("work", "files", "load", "Each file read.", ("file",), _FILE, published=False)

UNREADABLE = Table(
    "work",
    "unreadable",
    "load",
    "Values that are not of their column's type.",
    (),
    (_TABLE, *_PROBLEM),
    published=False,
)

STEPS = Table(
    "work",
    "steps",
    "load",
    "Each table built since the inputs were loaded.",
    ("table_name",),
    (
        _TABLE,
        _STAGE,
        Column("position", "BIGINT", "The order in which they were built."),
        _SECONDS,
        _SKIP_REASON,
    ),
    published=False,
)
