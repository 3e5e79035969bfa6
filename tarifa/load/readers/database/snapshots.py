"""One read-only transaction for each database, and a time limit on all that is asked of it."""

import errno
import sqlite3
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from threading import Thread
from time import monotonic
from typing import TYPE_CHECKING, Any, TypeVar

from tarifa.errors import DataError
from tarifa.load.readers.source import Source
from tarifa.messages import tr

from . import postgresql
from .addresses import reason, url_of

if TYPE_CHECKING:
    from sqlalchemy import URL, Connection

T = TypeVar("T")

DEFAULT_SECONDS = 600
_SHARE_FOR_LOCKS = 0.1
_CONNECT_SECONDS = 30
_GRACE_SECONDS = 3
"""For the database to stop the query itself, and say why."""
_BEGIN = {  # english
    "postgresql": postgresql.BEGIN,
    "oracle": ["set transaction read only"],
    "mysql": ["set session transaction isolation level repeatable read, read only"],
    "mariadb": ["set session transaction isolation level repeatable read, read only"],
    "sqlite": ["pragma query_only = on", "begin"],
}


@dataclass
class Snapshots:
    transactions: "dict[URL, Connection]" = field(default_factory=dict)


_CURRENT: ContextVar[Snapshots | None] = ContextVar("snapshots", default=None)


@contextmanager
def one_snapshot() -> Iterator[Snapshots]:
    """The queries within it see each database as the first of them did. Nothing is committed."""
    if outer := _CURRENT.get():
        yield outer
        return
    token = _CURRENT.set(snapshots := Snapshots())
    try:
        yield snapshots
    finally:
        _CURRENT.reset(token)
        for database in snapshots.transactions.values():
            _close(database)


def ask(source: Source, work: "Callable[[Connection], T]") -> T:
    """What `work` makes of the source's database.

    It runs in a thread, since no driver can be trusted to give up on a server that has frozen.
    The thread owns the connection until it succeeds, so one that is left behind harms nothing.
    """
    url, seconds = url_of(source), source.options.max_query_seconds or DEFAULT_SECONDS
    outcome: Future[tuple[Connection, T]] = Future()

    def attempt(database: "Connection | None") -> None:
        try:
            database = database or _connect(url, seconds)
            _limit(database, seconds)
            outcome.set_result((database, work(database)))
        except Exception as error:  # each driver has errors of its own
            fault = error if isinstance(error, DataError) else _fault(source, url, error, database)
            if database:
                _close(database)
            if outcome.set_running_or_notify_cancel():
                outcome.set_exception(fault)

    with one_snapshot() as snapshots:
        arguments = attempt, snapshots.transactions.pop(url, None)
        Thread(target=copy_context().run, args=arguments, daemon=True).start()
        wait([outcome], seconds + _GRACE_SECONDS)
        if outcome.cancel():
            raise _out_of_time(source, tr("it does not answer"))
        snapshots.transactions[url], result = outcome.result()
    return result


def _connect(url: "URL", seconds: int) -> "Connection":
    import sqlalchemy  # slow to import

    options: dict[str, Any] = {}
    if url.get_backend_name() == "sqlite":
        options["check_same_thread"] = False
    elif url.get_driver_name().startswith("psycopg") and "connect_timeout" not in url.query:
        options["connect_timeout"] = min(seconds, _CONNECT_SECONDS)
    engine = sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool, connect_args=options)
    database = engine.connect()
    for statement in _BEGIN.get(database.dialect.name, ()):
        database.exec_driver_sql(statement)
    return database


def _limit(database: "Connection", seconds: int) -> None:
    """So that the database stops working too."""
    lock_milliseconds = round(1000 * seconds * _SHARE_FOR_LOCKS)
    driver = database.connection.driver_connection
    if database.dialect.name == "postgresql":
        postgresql.limit(database, 1000 * seconds, lock_milliseconds)
    elif isinstance(driver, sqlite3.Connection):
        deadline = monotonic() + seconds
        driver.execute(f"pragma busy_timeout = {lock_milliseconds}")
        driver.set_progress_handler(lambda: monotonic() > deadline, 100_000)


def _close(database: "Connection") -> None:
    """With no rollback, which would wait for the server."""
    with suppress(Exception):  # it may be broken already
        database.invalidate()
        database.close()


def _fault(source: Source, url: "URL", error: Exception, database: object) -> Exception:
    """A new error, so that the driver's does not travel with it."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):  # our own disk
        return OSError(error.errno, error.strerror)
    if isinstance(error, ImportError):
        return source.fault(
            tr(
                "the driver '{driver}' is not installed. For PostgreSQL, install "
                "tarifa[postgresql] and start the URL with postgresql+psycopg://.",
                driver=error.name,
            )
        )
    said, own = reason(error, url), getattr(error, "orig", error)
    if not database:
        return source.fault(
            tr(
                "cannot connect to the database in {variable}: {cause}.",
                variable=source.options.database,
                cause=said,
            )
        )
    code = getattr(own, "sqlstate", None) or getattr(own, "sqlite_errorname", None)
    if code in (*postgresql.TIMEOUTS, "SQLITE_BUSY", "SQLITE_INTERRUPT"):
        return _out_of_time(source, said)
    return source.fault(tr("the database answers: {answer}", answer=said))


def _out_of_time(source: Source, cause: str) -> DataError:
    seconds = source.options.max_query_seconds or DEFAULT_SECONDS
    return source.fault(
        tr(
            "the database in {variable} took too long: {cause}. A query may run for {seconds} s, "
            "and wait {lock_seconds:g} s for a lock. Run again when the database is free, or "
            "raise max_query_seconds in company.toml.",
            variable=source.options.database,
            cause=cause,
            seconds=seconds,
            lock_seconds=seconds * _SHARE_FOR_LOCKS,
        )
    )
