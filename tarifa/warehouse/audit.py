"""The record of how a close was made."""

from dataclasses import replace

from .columns import AS_OF
from .declarations import Column, Table

FORMAT_VERSION = 1

_STAGE = Column("stage", "VARCHAR", "The stage of the close.")
TABLE_NAME = Column("table_name", "VARCHAR", "The table, with its schema.")
COMPANY = Column("company", "VARCHAR", "The company's name.")
SYNTHETIC = Column("synthetic", "BOOLEAN", "Whether the company's data is synthetic.")
_SECONDS = Column("seconds", "DOUBLE", "Time spent.")
_SKIP_REASON = Column("skip_reason", "VARCHAR", "Why it, or any part of it, was skipped.")
SIGNED = (
    Column("signed_by", "VARCHAR", "Who signed the close. Empty for a draft."),
    Column("signed_at", "TIMESTAMP", "When, in UTC."),
    Column("signed_despite", "VARCHAR", "The data verdict, if it had failed when it was signed."),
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
        *SIGNED,
        Column("reopened_because", "VARCHAR", "The reason given for closing a signed date again."),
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
        TABLE_NAME,
        Column("name", "VARCHAR", "The check's name."),
        Column("tool", "VARCHAR", "great_expectations, dbt or tarifa."),
        Column("description", "VARCHAR", "What a failing row would mean."),
        Column("blocking", "BOOLEAN", "Whether a failure stops the close."),
        Column("passed", "BOOLEAN", "Whether no row failed. Empty if it was not run."),
        Column("failing_rows", "BIGINT", "How many did."),
        Column("not_run_because", "VARCHAR", "Why it had nothing to test, or did not apply."),
    ),
)

VERDICTS = Table(
    "audit",
    "verdicts",
    "publish",
    "What the close concludes. A test that could not be made has no row.",
    ("test",),
    (
        Column("test", "VARCHAR", "data, reserves, sufficiency, premiums or tariff."),
        Column("passed", "BOOLEAN", "Whether it passed."),
        Column("text", "VARCHAR", "The verdict, in the close's language."),
    ),
)

WARNINGS = Table(
    "audit",
    "warnings",
    "publish",
    "What a reader of the figures should know.",
    ("table_name", "message"),
    (
        TABLE_NAME,
        Column("message", "VARCHAR", "The warning, in the close's language."),
        Column("plans", "VARCHAR[]", "Every plan that it is about. The message names only a few."),
        Column(
            "at_stake", "DOUBLE", "What it bears on, in the reporting currency. Empty if unknown."
        ),
        Column("subject", "VARCHAR", "The same for repeats on other plans.", published=False),
        Column("policies", "VARCHAR", "A query of the policies it is about.", published=False),
    ),
)

TABLES = Table(
    "audit",
    "tables",
    "publish",
    "Each table of inputs or results.",
    ("table_name",),
    (
        TABLE_NAME,
        Column("rows", "BIGINT", "Its rows."),
        replace(_SKIP_REASON, description="Why it was skipped, and so is empty."),
        Column("parquet", "VARCHAR", "Its file under `closes`, if Spark left it out of this one."),
    ),
)

STEPS = Table(
    "work",
    "steps",
    "load",
    "Each table built since the inputs were loaded.",
    ("table_name",),
    (
        TABLE_NAME,
        _STAGE,
        Column("position", "BIGINT", "The order in which they were built."),
        _SECONDS,
        _SKIP_REASON,
    ),
    published=False,
)

EXPECTED = Table(
    "work",
    "expected",
    "load",
    "The published tables that each stage must build.",
    ("table_name",),
    (TABLE_NAME, _STAGE),
    published=False,
)
