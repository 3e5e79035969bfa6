"""`tarifa run`: one close, through Dagster, in this process."""

import json
import re
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from datetime import date
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from tarifa import __version__
from tarifa.engines.spark_session import require_spark
from tarifa.errors import DataError
from tarifa.example import example_in
from tarifa.load.catalogue import read_company
from tarifa.messages import tr
from tarifa.publish.run_summary import summary
from tarifa.publish.webhook import notify_failure
from tarifa.settings import Company
from tarifa.warehouse.folder import OutFolder, run_of
from tarifa.warehouse.ownership import prepare_to_close
from tarifa.warehouse.progress import working_on
from tarifa.warehouse.signatures import is_date_signed

from .instance import dagster_home
from .progress_display import plain_lines

if TYPE_CHECKING:
    import dagster as dg

_FULL = re.compile(  # english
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
            wants_earlier = folder is None and as_of is None
            folder = folder or example_in(out, [as_of] if as_of else [])
            company = read_company(folder, as_of).company
            prepare_to_close(out, company, reopen)  # as loading does, but before the slow imports
            if (engine.get("engine") or company.engine.name) == "spark":
                require_spark(out)
            # The stages' imports and definitions take seconds, so two closes share them.
            job = cache(lambda: _job(folder, out, company.as_of, engine))
            if wants_earlier and (earlier := _lacking_year_end(folder, out, company)):
                first = tr("First closing {date}, to have a close to compare with", date=earlier)
                print(first, flush=True)
                with _naming_a_shortage(out), _to_the_log(out):
                    _execute(job(), out, earlier, None)
            title = tr("Closing {company} at {date}", company=company.label, date=company.as_of)
            print(title, flush=True)
            with _naming_a_shortage(out), plain_lines(), _to_the_log(out):
                _execute(job(), out, company.as_of, reopen)
            closing = summary(out, company)
    print(f"\n{closing}")
    return company.as_of


def _lacking_year_end(folder: Path, out: OutFolder, company: Company) -> date | None:
    """The year-end before, unless it is signed or was closed on these very settings.

    The example of another version or language is another book, and no basis for a comparison.
    """
    day = date(company.as_of.year - 1, 12, 31)
    kept, wanted = run_of(out.close(day)) or {}, read_company(folder, day).company
    is_there = kept.get("version") == __version__ and (
        json.loads(kept["settings"]) == json.loads(wanted.model_dump_json())
    )
    return None if is_there or is_date_signed(out, day) else day


def _job(
    folder: Path, out: OutFolder, as_of: date, engine: dict[str, str | None]
) -> "dg.JobDefinition":
    working_on(tr("starting Dagster and dbt"))
    # Seconds to import, so not before the settings are known to be good.
    from .automation import JOB
    from .definitions import definitions

    return definitions(folder, out, as_of, **engine).resolve_job_def(JOB)


def _execute(job: "dg.JobDefinition", out: OutFolder, as_of: date, reopen: str | None) -> None:
    from tarifa.assets.load import REOPEN_TAG

    from .event_log import run_instance
    from .months import request

    month = request(as_of)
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
            print(tr("warning: {message}", message=undelivered), file=sys.stderr)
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
                tr("There is too little memory even to spill to disk. Raise --memory-limit.")
            ) from None
        if not _FULL.search(reported):
            raise
        for scratch in out.work.glob("build.*"):
            if scratch.is_file():
                scratch.unlink()
        raise DataError(
            tr("There is no room to write in {folder}. Free some, and run again.", folder=out.root)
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
def _to_the_log(out: OutFolder) -> Iterator[None]:
    """Dagster's and dbt's output goes there."""
    with (
        (out.work / "run.log").open("w", encoding="utf-8") as file,
        redirect_stdout(_Diverted(sys.stdout, file)),
        redirect_stderr(_Diverted(sys.stderr, file)),
    ):
        yield
