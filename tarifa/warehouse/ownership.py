"""Which company's closes an output folder holds."""

from typing import Any

from tarifa.errors import DataError
from tarifa.settings import Company

from .folder import OutFolder, published
from .sql import records


def latest_close(out: OutFolder, company: Company) -> dict[str, Any] | None:
    """The `audit.run` row of this company's latest close.

    A synthetic company's closes give way to any other company's. A real company's never do.
    """
    if not out.warehouse.exists():
        return None
    with published(out.warehouse) as connection:
        (run,) = records(connection, "from audit.run")
    if is_same_company(run, company):
        return run
    if run["synthetic"]:
        return None
    raise DataError(
        f"{out.root} holds the closes of {run['company']!r}. Use another --out or, "
        "if the company was renamed, list that name under former_names in company.toml."
    )


def is_same_company(row: dict[str, Any], company: Company) -> bool:
    names = (company.name, *company.former_names)
    return row["company"] in names and bool(row["synthetic"]) == company.synthetic
