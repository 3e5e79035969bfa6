"""Where things lie in the output folder, and who may write there."""

import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import duckdb

from tarifa.errors import DataError

from .audit import FORMAT_VERSION
from .sql import Connection, connect, scalar

_WAREHOUSE = "warehouse.duckdb"


class Documents(NamedTuple):
    report: Path
    rate_book: Path
    technical_notes: Path
    reserves_book: Path


class BusyError(DataError):
    """Another run holds the output folder."""


@dataclass(frozen=True)
class OutFolder:
    root: Path

    def __post_init__(self) -> None:
        # DuckDB and Dagster would read these as parts of a URL, and write somewhere else.
        if odd := re.search(r"\?|%[0-9a-fA-F]{2}", str(self.root.resolve())):
            raise DataError(f"The output folder's path cannot hold '{odd[0]}'. Use another --out.")

    @property
    def warehouse(self) -> Path:
        return self.root / _WAREHOUSE

    @property
    def rejected_rows(self) -> Path:
        return self.root / "rejected_rows.csv"

    @property
    def work(self) -> Path:
        """Private. Deleting it loses only the run history shown in the Dagster UI."""
        return self.root / ".tarifa"

    @property
    def build(self) -> Path:
        """dbt's models know their database by this file's name."""
        return self.work / "build.duckdb"

    @property
    def dbt(self) -> Path:
        """dbt's log and compiled SQL."""
        return self.work / "dbt"

    @property
    def spark(self) -> Path:
        return self.work.resolve() / "spark"

    @property
    def last_load(self) -> Path:
        """Says which state of the company's files was last read, and for which date."""
        return self.work / "last_load.txt"

    @property
    def closes(self) -> Path:
        return self.root / "closes"

    def close(self, as_of: date) -> Path:
        return self.closes / as_of.isoformat() / _WAREHOUSE

    def documents(self, as_of: date) -> Documents:
        names = ("report.html", "rate_book.xlsx", "technical_notes", "reserves.xlsx")
        return Documents(*(self.close(as_of).with_name(name) for name in names))

    def closes_before(self, as_of: date) -> list[Path]:
        kept = sorted(self.root.glob(f"closes/????-??-??/{_WAREHOUSE}"))
        return [path for path in kept if path < self.close(as_of)]

    @contextmanager
    def locked(self, wait: float = 1) -> Iterator[None]:
        """Held for a whole run. The system releases it if the run is killed. `wait` is seconds."""
        from filelock import FileLock, Timeout  # kept out of the quick commands' start-up

        self.work.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.work / "run.lock", is_singleton=True)
        try:
            lock.acquire(timeout=wait)
        except Timeout:
            raise BusyError(
                f"Another close is running in {self.root}. Wait for it, or use another --out."
            ) from None
        try:
            yield
        finally:
            lock.release()


@contextmanager
def published(path: Path) -> Iterator[Connection]:
    """A read-only connection to a warehouse whose format this version knows."""
    if not path.is_file():
        raise DataError(f"There is no warehouse at {path}. `tarifa run` publishes one.")
    with ExitStack() as stack:
        try:
            connection = _open(path, stack)
            version = scalar(connection, "select format_version from audit.run")
        except duckdb.Error as error:
            raise DataError(f"{path} cannot be opened as a tarifa warehouse: {error}") from None
        if version > FORMAT_VERSION:
            raise DataError(
                f"{path} has format {version}, and this tarifa knows up to {FORMAT_VERSION}. "
                "Upgrade tarifa."
            )
        yield connection


def _open(path: Path, stack: ExitStack) -> Connection:
    """SQL clients open a file for writing by default, which locks out readers. Read a copy then."""
    try:
        return stack.enter_context(connect(path, read_only=True))
    except duckdb.IOException as error:
        if "lock" not in str(error):
            raise
    copy = Path(stack.enter_context(TemporaryDirectory())) / path.name
    shutil.copyfile(path, copy)
    return stack.enter_context(connect(copy, read_only=True))
