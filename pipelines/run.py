"""`tarifa run`: one close, through Dagster, in this process."""

import re
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from datetime import date
from pathlib import Path
from typing import Any, TextIO

from tarifa.engines.spark_session import require_spark
from tarifa.errors import DataError
from tarifa.example import example_in
from tarifa.load.catalogue import read_company
from tarifa.publish.run_summary import summary
from tarifa.publish.webhook import notify_failure
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.ownership import prepare_to_close
from tarifa.warehouse.progress import working_on

from .instance import dagster_home
from .progress_display import plain_lines

_FULL = re.compile(
    "No space left|not enough space|disk is full|quota exceeded|File too large|disk I/O error"
    "|max_temp_directory_size"
)


def run(
    folder: Path | None,
    out: OutFolder,
    as_of: date | None,
    reopen: str | None = None,
    **engine: str | None,
) -> date:
    """Returns the date that it closed."""
    with _telling_the_webhook(folder, as_of):
        if folder is not None:
            read_company(folder, as_of)  # a wrong folder should leave no output folder behind
        with out.locked():
            folder = folder or example_in(out)
            company = read_company(folder, as_of).company
            prepare_to_close(out, company, reopen)  # as loading does, but before the slow imports
            if (engine.get("engine") or company.engine.name) == "spark":
                require_spark(out)
            print(f"Closing {company.label} at {company.as_of}", flush=True)
            with _naming_a_shortage(out), _progress_only(out.work / "run.log"):
                _execute(folder, out, company.as_of, reopen, engine)
            closing = summary(out, company)
    print(f"\n{closing}")
    return company.as_of


def _execute(
    folder: Path, out: OutFolder, as_of: date, reopen: str | None, engine: dict[str, str | None]
) -> None:
    working_on("starting Dagster and dbt")
    # Seconds to import, so not before the settings are known to be good.
    from tarifa.assets.load import REOPEN_TAG

    from .automation import JOB
    from .definitions import definitions
    from .event_log import run_instance
    from .months import request

    job, month = definitions(folder, out, as_of, **engine).resolve_job_def(JOB), request(as_of)
    with run_instance(dagster_home(out)) as instance:
        job.execute_in_process(
            instance=instance,
            partition_key=month.partition_key,
            tags={**month.tags, **({REOPEN_TAG: reopen} if reopen else {})},
        )


@contextmanager
def _telling_the_webhook(folder: Path | None, as_of: date | None) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if folder and (undelivered := notify_failure(folder, as_of, str(error))):
            print(f"warning: {undelivered}", file=sys.stderr)
        raise


@contextmanager
def _naming_a_shortage(out: OutFolder) -> Iterator[None]:
    """DuckDB, SQLite, dbt and Python each report one in their own way, often as another error."""
    try:
        yield
    except Exception as error:
        reported = "".join(traceback.format_exception(error))
        if "Out of Memory Error" in reported and not _FULL.search(reported):
            raise DataError(
                "There is too little memory even to spill to disk. Raise --memory-limit."
            ) from None
        if not _FULL.search(reported):
            raise
        for scratch in out.work.glob("build.*"):
            if scratch.is_file():
                scratch.unlink()
        raise DataError(
            f"There is no room to write in {out.root}. Free some, and run again."
        ) from None


class _Diverted:
    """Writes to the log, except for the caller's other threads and once the log is closed."""

    def __init__(self, stream: TextIO, log: TextIO) -> None:
        self._stream, self._log = stream, log
        self._others = {*threading.enumerate()} - {threading.current_thread()}

    def __getattr__(self, name: str) -> Any:
        is_ours = not self._log.closed and threading.current_thread() not in self._others
        return getattr(self._log if is_ours else self._stream, name)


@contextmanager
def _progress_only(log: Path) -> Iterator[None]:
    """Show each stage as it ends, and send Dagster's and dbt's output to the log."""
    with (
        plain_lines(),
        log.open("w", encoding="utf-8") as file,
        redirect_stdout(_Diverted(sys.stdout, file)),
        redirect_stderr(_Diverted(sys.stderr, file)),
    ):
        yield
