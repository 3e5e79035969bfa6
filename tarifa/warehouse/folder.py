"""Where things lie in the output folder, and who may write there."""

import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import duckdb

from tarifa.errors import DataError
from tarifa.messages import language, tr

from .audit import FORMAT_VERSION
from .sql import Connection, connect, records, scalar

WAREHOUSE = "warehouse.duckdb"
SIGNATURE, SIGNED_INPUTS = "signature.json", "inputs"
DATED = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]"
_DAMAGE = re.compile("corrupt|checksum|could not read|serialization", re.IGNORECASE)  # english
_IN_USE = re.compile(r"\block\b|Cannot open file|used by another process")  # english


class Documents(NamedTuple):
    report: Path
    rate_book: Path
    technical_notes: Path
    reserves_book: Path
    rate_book_parts: Path

    @classmethod
    def of(cls, folder: Path) -> "Documents":
        names = (
            "report.html",
            "rate_book.xlsx",
            "technical_notes",
            "reserves.xlsx",
            "rate_book_parts",
        )
        return cls(*(folder / name for name in names))


class DamagedError(DataError):
    """A file cannot be read as a warehouse."""


class BusyError(DataError):
    """Another run holds the output folder."""


@dataclass(frozen=True)
class OutFolder:
    root: Path

    def __post_init__(self) -> None:
        # DuckDB and Dagster would read these as parts of a URL, and write somewhere else.
        if odd := re.search(r"\?|%[0-9a-fA-F]{2}", str(self.root.resolve())):
            raise DataError(
                tr("The output folder's path cannot hold '{text}'. Use another --out.", text=odd[0])
            )

    @property
    def warehouse(self) -> Path:
        return self.root / WAREHOUSE

    @property
    def rejected_rows(self) -> Path:
        return self.root / "rejected_rows.csv"

    @property
    def set_aside(self) -> Path:
        """Where a file of the user's goes, if it lies in the way of one of tarifa's."""
        return self.root / "set_aside"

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
        return self.closes / as_of.isoformat() / WAREHOUSE

    def documents(self, as_of: date) -> Documents:
        return Documents.of(self.close(as_of).parent)

    def kept_dates(self) -> list[date]:
        kept = self.closes.glob(f"{DATED}/{WAREHOUSE}")
        return sorted(date.fromisoformat(path.parent.name) for path in kept)

    def closes_before(self, as_of: date) -> list[Path]:
        return [self.close(day) for day in self.kept_dates() if day < as_of]

    def version(self, as_of: date, number: int) -> Path:
        return self.root / "versions" / as_of.isoformat() / str(number)

    def versions(self, as_of: date) -> list[Path]:
        """The folders of the versions that were replaced, oldest first."""
        found = self.version(as_of, 1).parent.glob("*")
        return sorted((p for p in found if p.name.isdecimal()), key=lambda path: int(path.name))

    def locate(self, warehouse: Path, parquet: str) -> Path:
        """A file that `audit.tables` names. It moves with the folder of its close."""
        beside = warehouse.parent / parquet.partition("/")[2]
        return beside if beside.exists() else self.closes / parquet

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
                tr(
                    "Another close is running in {folder}. Wait for it, or use another --out.",
                    folder=self.root,
                )
            ) from None
        try:
            yield
        finally:
            lock.release()


@contextmanager
def published(path: Path) -> Iterator[Connection]:
    """A read-only connection to a warehouse whose format this version knows."""
    if not path.is_file():
        raise DataError(
            tr("There is no warehouse at {path}. {remedy}", path=path, remedy=remedy(path))
        )
    with ExitStack() as stack:
        try:
            connection = _open(path, stack)
            version = scalar(connection, "select format_version from audit.run")
        except duckdb.Error as error:
            raise _damaged(path, error) from None
        if version > FORMAT_VERSION:
            raise DataError(
                tr(
                    "{path} has format {version}, and this tarifa knows up to {known}. Upgrade "
                    "tarifa.",
                    path=path,
                    version=version,
                    known=FORMAT_VERSION,
                )
            )
        try:
            yield connection
        except duckdb.Error as error:
            if _DAMAGE.search(str(error)):
                raise _damaged(path, error) from None
            raise


def is_a_close(folder: Path) -> bool:
    """By its place in an output folder."""
    return any(map(folder.resolve().match, (f"closes/{DATED}", f"versions/{DATED}/*")))


def run_of(path: Path) -> dict[str, Any] | None:
    """A warehouse's row of `audit.run`, and its `path`. None if it is missing or damaged."""
    if path.exists():
        with suppress(DamagedError), published(path) as connection:
            return records(connection, "from audit.run")[0] | {"path": path}
    return None


def remedy(path: Path) -> str:
    """What to do about a warehouse that is missing or damaged."""
    if path.parent.match(f"closes/{DATED}"):
        return tr(
            "Restore it from a backup, or close that date again with --as-of {date}.",
            date=path.parent.name,
        )
    if kept := OutFolder(path.parent).closes_before(date.max):
        return tr("Copy {path} to its place, or run a close, which rebuilds it.", path=kept[-1])
    return tr("`tarifa run` publishes one.")


def _damaged(path: Path, error: Exception) -> DamagedError:
    cause = str(error).rstrip(".")
    if language() != "en":  # DuckDB speaks nothing else
        cause = tr("it is damaged, or is another kind of file")
    return DamagedError(
        tr(
            "{path} cannot be opened as a tarifa warehouse: {cause}. {remedy}",
            path=path,
            cause=cause,
            remedy=remedy(path),
        )
    )


def _open(path: Path, stack: ExitStack) -> Connection:
    """SQL clients open a file for writing by default, which locks out readers. Read a copy then."""
    try:
        return stack.enter_context(connect(path, read_only=True))
    except duckdb.IOException as error:
        # On Windows, "Cannot open file" is followed by the cause in the system's own language.
        if not _IN_USE.search(str(error)):
            raise
    copy = Path(stack.enter_context(TemporaryDirectory())) / path.name
    try:
        shutil.copyfile(path, copy)
    except PermissionError:
        raise DataError(
            tr(
                "{path} cannot be read. If another program has it open, close it there or open it "
                "read-only. Otherwise check the file's permissions.",
                path=path,
            )
        ) from None
    return stack.enter_context(connect(copy, read_only=True))
