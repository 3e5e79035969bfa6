"""The private file in which a close is built, one step at a time."""

import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from time import perf_counter
from typing import Any, TypeAlias

import pandas as pd
import pyarrow as pa

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.settings import Company, SettingError, WrittenSettings

from . import audit
from .declarations import STAGES, Table
from .folder import OutFolder
from .progress import progress, stage_name, working_on
from .sql import Connection, connect, create_tables, identifier, literal, records, scalar
from .users_files import clear
from .warnings import record_warning

Rows: TypeAlias = pd.DataFrame | pa.Table | Sequence[Mapping[str, Any]]

# The same sum in whatever order the rows come, as the dbt macros of these names explain.
_TOTAL = """
    create or replace temp macro total(x) as sum((x * 2 ** 40)::hugeint)::double / 2 ** 40;
    create or replace temp macro quick_total(x) as
        sum(floor(x)) + sum((x - floor(x) + 4194304e0) - 4194304e0)"""

_SETTINGS = "raw.settings"


class SkipStep(Exception):  # noqa: N818 - not an error: the close goes on
    """A step's inputs are absent. Its tables stay empty and the reason is recorded."""


class Build:
    def __init__(self, connection: Connection) -> None:
        self.connection = self._first_connection = connection
        connection.execute(_TOTAL)

    @classmethod
    @contextmanager
    def start(cls, out: OutFolder, tables: Sequence[Table]) -> Iterator["Build"]:
        """An empty build, so that nothing of an earlier close can mix into this one."""
        for stale in (out.build, out.build.with_suffix(".duckdb.wal")):
            stale.unlink(missing_ok=True)
        clear(out, out.rejected_rows)
        for folder in (out.spark, out.build.with_suffix(".duckdb.tmp")):
            shutil.rmtree(folder, ignore_errors=True)
        with connect() as connection:
            # The newest format is the quickest to write, and no other version reads this file.
            connection.execute(f"attach {literal(out.build)} (storage_version 'latest')")
        with connect(out.build) as connection:
            yield cls.empty(connection, tables)

    @classmethod
    def empty(cls, connection: Connection, tables: Sequence[Table]) -> "Build":
        create_tables(connection, tables)
        build = cls(connection)
        expected = [{"table_name": str(t), "stage": t.stage} for t in tables if t.published]
        build.append(audit.EXPECTED, expected)
        return build

    @classmethod
    @contextmanager
    def resume(cls, out: OutFolder) -> Iterator["Build"]:
        if not out.build.exists():
            raise DataError(tr("Nothing has been loaded yet. Run the whole close first."))
        with connect(out.build) as connection:
            build = cls(connection)
            build.require([_SETTINGS])
            yield build

    @contextmanager
    def session(self) -> Iterator["Build"]:
        """The same build on a connection of its own, so that a failed step leaves nothing open."""
        with self.connection.cursor() as connection:
            build = Build(connection)
            build.company, build._first_connection = self.company, self._first_connection
            yield build

    @contextmanager
    def compressing(self) -> Iterator[None]:
        """Compresses the file on another core, which closing it would do while the user waits.

        This must be a run's last use of the build. A failure, such as a full disk, loses no rows
        and is not raised, but DuckDB then refuses all work until the file is opened again.
        """
        with ThreadPoolExecutor(1) as pool:
            # On any other connection, a result left unread on the first would stop it.
            pool.submit(self._first_connection.execute, "checkpoint")
            yield

    @cached_property
    def company(self) -> Company:
        """The settings as they were when the inputs were loaded."""
        return self.written_settings().company(self.scalar(f"select as_of from {_SETTINGS}"))

    def written_settings(self) -> WrittenSettings:
        (row,) = self.records(f"from {_SETTINGS}")
        return WrittenSettings.from_stored(row["company_toml"], row.get("catalogue"))

    def limit_memory(self, size: str | None) -> None:
        """Past it, DuckDB spills to a folder beside the build file."""
        if size:
            self.connection.execute(f"set memory_limit = {literal(size)}")

    def frame(self, query: str, *parameters: object) -> pd.DataFrame:
        return self.connection.execute(query, parameters).df()

    def records(self, query: str, *parameters: object) -> list[dict[str, Any]]:
        return records(self.connection, query, *parameters)

    def scalar(self, query: str, *parameters: object) -> Any:
        return scalar(self.connection, query, *parameters)

    def count(self, table: Table | str) -> int:
        return int(self.scalar(f"select count(*) from {table}"))

    def is_view(self, table: Table | str) -> bool:
        views = "select count(*) from duckdb_views() where schema_name || '.' || view_name = ?"
        return bool(self.scalar(views, str(table)))

    def append(self, table: Table, rows: Rows) -> None:
        """Columns left out are null, and so is NaN, except in an Arrow table."""
        frame = rows if isinstance(rows, pd.DataFrame | pa.Table) else pd.DataFrame(list(rows))
        if len(frame):
            self.connection.register("new_rows", frame)
            self.connection.execute(f"insert into {table} by name from new_rows")
            self.connection.unregister("new_rows")

    def warn(
        self,
        table: Table | str,
        message: str,
        at_stake: float | None = None,
        policies: str | None = None,
    ) -> None:
        """`at_stake` is the amount that it bears on, in the reporting currency.

        Before the reserves are known, give `policies`: a query of the `policy_id` that it is about.
        With neither, see `tarifa.publish.warning_amounts`.
        """
        record_warning(self.connection, str(table), message, at_stake, policies)

    def record_check(
        self,
        table: Table | str,
        name: str,
        *,
        tool: str,
        description: str,
        failing_rows: int,
        blocking: bool = True,
        not_run_because: str | None = None,
    ) -> None:
        outcome = (None, None) if not_run_because else (failing_rows == 0, failing_rows)
        key = [str(table), name]
        self.connection.execute(
            f"delete from {audit.CHECKS} where table_name = ? and name = ?", key
        )
        self.connection.execute(
            f"insert into {audit.CHECKS} values (?, ?, ?, ?, ?, ?, ?, ?)",
            [*key, tool, description, blocking, *outcome, not_run_because and str(not_run_because)],
        )

    @contextmanager
    def step(self, *tables: Table) -> Iterator[None]:
        """Rebuild these tables. They count as built only if the block ends well or is skipped."""
        started, reason = perf_counter(), None
        working_on(str(tables[0]) if len(tables) == 1 else stage_name(tables[0].stage))
        for table in tables:
            self.forget(str(table))
            self.connection.execute(f"delete from {table}")
        try:
            yield
        except SkipStep as skipped:
            reason = str(skipped)
        except SettingError as fault:
            raise self.written_settings().error([fault]) from None
        seconds = (perf_counter() - started) / len(tables)
        for table in tables:
            # The quality gates test the inputs' keys, and can name the lines at fault.
            if table.stage != "load":
                self.assert_grain(table)
        self.record_steps([(str(table), table.stage, seconds, reason) for table in tables])

    def forget(self, table_name: str) -> None:
        for log in (audit.STEPS, audit.WARNINGS):
            self.connection.execute(f"delete from {log} where table_name = ?", [table_name])

    def record_step(self, table_name: str, stage: str, seconds: float, reason: str | None) -> None:
        self.record_steps([(table_name, stage, seconds, reason)])

    def record_steps(self, steps: Iterable[tuple[str, str, float, str | None]]) -> None:
        """Each is a table's name, its stage, its seconds, and its reason for being skipped."""
        reported = len(self.stages())
        for step in steps:
            self.connection.execute(
                f"insert into {audit.STEPS} "
                f"select ?, ?, coalesce(max(position), 0) + 1, ?, ? from {audit.STEPS}",
                step,
            )
        for finished in self.stages()[reported:]:
            report_stage(finished)

    def steps(self) -> dict[str, dict[str, Any]]:
        return {row["table_name"]: row for row in self.records(f"from {audit.STEPS}")}

    def skip_reason(self, table: Table) -> str | None:
        reason: str | None = self.steps()[str(table)]["skip_reason"]
        return reason

    def require(self, table_names: Sequence[str]) -> None:
        missing = sorted(set(table_names) - set(self.steps()))
        if missing:
            raise DataError(
                tr("Build {tables} first, or run the whole close.", tables=", ".join(missing))
            )

    def stages(self) -> list[dict[str, Any]]:
        """Rows of `audit.stages`, up to the first stage that is not finished."""
        steps, expected = self.steps(), self.records(f"from {audit.EXPECTED} order by rowid")
        rows: list[dict[str, Any]] = []
        for position, stage in enumerate(STAGES, start=1):
            names = [row["table_name"] for row in expected if row["stage"] == stage]
            if not all(name in steps for name in names):
                break
            reasons = [steps[name]["skip_reason"] for name in names]
            rows.append(
                {
                    "position": position,
                    "stage": stage,
                    "status": "skipped" if all(reasons) else "done",
                    "seconds": sum(s["seconds"] for s in steps.values() if s["stage"] == stage),
                    "skip_reason": "; ".join(dict.fromkeys(filter(None, reasons))) or None,
                }
            )
        return rows

    def assert_grain(self, table: Table) -> None:
        key = ", ".join(map(identifier, table.grain))
        repeated = f"select {key} from {table} group by all having count(*) > 1 limit 1"
        if table.grain and (rows := self.records(repeated)):
            raise RuntimeError(f"{table} has more than one row for {rows[0]}")


def report_stage(row: Mapping[str, Any]) -> None:
    outcome = (
        tr("done in {seconds:.1f} s", seconds=row["seconds"])
        if row["status"] == "done"
        else tr("skipped")
    )
    reason = f" ({row['skip_reason']})" if row["skip_reason"] else ""
    name = stage_name(row["stage"]).ljust(1 + max(len(stage_name(stage)) for stage in STAGES))
    progress.info("[%d/%d] %s%s%s", row["position"], len(STAGES), name, outcome, reason)
