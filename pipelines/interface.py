"""What `import tarifa` offers: a close, and a company's Dagster definitions."""

import os
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.messages.folders import speaking_for
from tarifa.publish.tables import CLOSES
from tarifa.publish.warning_amounts import ranked_warnings
from tarifa.warehouse import audit
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.sql import records, scalar

from .run import run

if TYPE_CHECKING:
    import dagster as dg

_ONE_AT_A_TIME = threading.Lock()
"""dbt keeps its state in the process."""


@dataclass(frozen=True)
class CloseResult:
    """A published close."""

    as_of: date
    warehouse: Path
    """This date's own DuckDB file."""
    report: Path
    total_reserve: float | None
    """The total to book, in the reporting currency. None if nothing was valued."""
    verdicts: Mapping[str, bool]
    """Whether each test of `audit.verdicts` passed. One that could not be made is absent."""
    warnings: tuple[str, ...]


def close(
    company: str | os.PathLike[str],
    as_of: date | str | None = None,
    out: str | os.PathLike[str] = "out",
    *,
    reopen: str | None = None,
) -> CloseResult:
    """Close the company in this folder, as `tarifa run` does.

    `as_of` is by default that of company.toml. `reopen` is the reason for closing a signed date
    again. Raises `tarifa.DataError` if the files or settings stop the close.
    """
    source, folder = Path(company).expanduser(), OutFolder(Path(out).expanduser())
    with speaking_for(source), _ONE_AT_A_TIME:
        if reopen is not None and not reopen.strip():
            raise DataError(tr("reopen: give the reason for closing a signed date again."))
        day = run(source, folder, _date(as_of), reopen=reopen)
    with published(folder.close(day)) as connection:
        return CloseResult(
            day,
            folder.close(day).resolve(),
            folder.documents(day).report.resolve(),
            scalar(connection, f"select total_reserve from {CLOSES} where as_of = ?", day),
            {row["test"]: row["passed"] for row in records(connection, f"from {audit.VERDICTS}")},
            tuple(warning.message for warning in ranked_warnings(connection)),
        )


def definitions(
    company: str | os.PathLike[str], out: str | os.PathLike[str], *, prefix: str = ""
) -> "dg.Definitions":
    """The company's assets, checks, job, schedule and sensors, for `dagster.Definitions.merge`.

    Each company needs an output folder and a prefix of its own. With `prefix="vida"` the asset
    `reserves/policies` is `vida/reserves/policies`, and the job `close` is `vida_close`.
    """
    from .definitions import mergeable

    return mergeable(Path(company).expanduser(), OutFolder(Path(out).expanduser()), prefix=prefix)


def _date(given: object) -> date | None:
    if isinstance(given, datetime):  # pandas' Timestamp is one too
        return given.date()
    if given is None or isinstance(given, date):
        return given
    try:
        return date.fromisoformat(str(given))
    except ValueError:
        raise DataError(
            tr("as_of: {given!r} is not a date written as YYYY-MM-DD.", given=given)
        ) from None
