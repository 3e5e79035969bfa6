"""What loading records of the files themselves."""

from tarifa.warehouse.audit import TABLE_NAME
from tarifa.warehouse.columns import SOURCE
from tarifa.warehouse.declarations import Column, Table

PROBLEM = (
    *SOURCE,
    Column(
        "column_name", "VARCHAR", "The column at fault; empty if the row does not fit the header."
    ),
    Column("value", "VARCHAR", "The value found; empty or masked if it may be personal data."),
    Column("reason", "VARCHAR", "What is wrong with it."),
)
FILE = (
    SOURCE[0],
    Column("kind", "VARCHAR", "What the file holds."),
    Column("sha256", "VARCHAR", "The hash of its bytes."),
    Column("form", "VARCHAR", "Its encoding or sheet, and where its header was found."),
    Column("rows", "BIGINT", "The rows of data read from it: those loaded and those rejected."),
    Column("sum_assured_rejected", "DOUBLE", "Of rejected policies, where it could be read."),
    Column("title_date", "DATE", "The day at which a listing's title says that it was cut off."),
)

FILES = Table(
    "work",
    "files",
    "load",
    "Each file read.",
    ("file",),
    (*FILE, Column("section", "VARCHAR", "Its section of `files` in company.toml.")),
    published=False,
)

UNREADABLE = Table(
    "work",
    "unreadable",
    "load",
    "Values that are not of their column's type.",
    (),
    (TABLE_NAME, *PROBLEM),
    published=False,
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
        Column("text", "VARCHAR", "The values read from it; empty for a title or a footer."),
    ),
)
