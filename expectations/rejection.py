"""The rows at fault: listed, and left out if the settings tolerate them."""

import csv
from pathlib import Path
from typing import Any

from tabulate import tabulate

from tarifa.load import context, inputs
from tarifa.load.exchange_rates import LATEST_RATES
from tarifa.load.file_tables import FILES, UNREADABLE
from tarifa.load.step import derive_from_rows
from tarifa.messages import tr, trn
from tarifa.quality.tables import REJECTED_ROWS
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import literal

from .rules import Rule
from .suites import SUITES

TOLERABLE = (inputs.POLICIES, inputs.EXTRACTS, inputs.MOVEMENTS, inputs.CLAIMS)
"""Any other file would be wrong as a whole without one of its rows."""
SHOWN = 20

_PROBLEM = "file, line, column_name, value, reason"


def reject(build: Build, table: Table, rule: Rule, reason: str = "reason") -> None:
    """A cell is listed once: an unreadable date is not also a missing one."""
    build.connection.execute(
        f"""insert into {REJECTED_ROWS} by name
        select distinct * replace ({reason} as reason) from ({rule.query(table)}) as found
        where not exists (
            from {REJECTED_ROWS} as listed where listed.file = found.file
            and listed.line = found.line and listed.column_name in ('', found.column_name))"""
    )


def leave_out(build: Build) -> bool:
    """Remove the listed rows and those that rest on them, if they are few enough to tolerate."""
    settings = build.company.inputs
    own = f"kind in {tuple(table.name for table in TOLERABLE)}"
    rows = build.scalar(f"select sum(rows) from {FILES} where {own}") or 0
    allowed = max(settings.max_rejected_rows, int(settings.max_rejected_share * rows))
    elsewhere = (
        f"select count(*) from {REJECTED_ROWS} anti join (from {FILES} where {own}) using (file)"
    )
    if build.scalar(elsewhere) or _count(build) > allowed:
        return False

    knock_on = tr("{reason}, once the other rejected rows are left out", reason="%s")
    build.connection.begin()
    while _remove_listed(build):
        for table in TOLERABLE:
            for rule in SUITES[table]:
                reject(build, table, rule, f"replace({literal(knock_on)}, '%s', reason)")
    if _count(build) > allowed:
        listed = build.frame(f"from {REJECTED_ROWS}").assign(left_out=None)
        build.connection.rollback()
        build.connection.execute(f"delete from {REJECTED_ROWS}")
        build.append(REJECTED_ROWS, listed)
        return False
    derive_from_rows(build)
    build.connection.commit()
    return True


def _count(build: Build) -> int:
    return int(build.scalar(f"select count(distinct (file, line)) from {REJECTED_ROWS}"))


def _remove_listed(build: Build) -> bool:
    listed = f"(file, line) in (select (file, line) from {REJECTED_ROWS})"
    reason = tr("another row of this cover is rejected")
    # Without one of its rows, a cover would seem to leave the extracts and come back.
    for table in (inputs.EXTRACTS, inputs.MOVEMENTS):
        build.connection.execute(
            f"""insert into {REJECTED_ROWS} by name
            select file, line, 'policy_id' as column_name, policy_id as value,
                {literal(reason)} as reason
            from {table} where not {listed}
            and policy_id in (select policy_id from {inputs.EXTRACTS} where {listed})"""
        )
    build.connection.execute(
        f"""update {FILES} set sum_assured_rejected = coalesce(sum_assured_rejected, 0) + (
            select coalesce(sum(greatest(sum_assured, 0) * coalesce(rate, 1)), 0)
            from (
                select file, plan, currency, sum_assured from {inputs.POLICIES} where {listed}
                union all
                select file, plan, currency, sum_assured from {inputs.EXTRACTS} where {listed}
                qualify row_number() over (partition by policy_id order by extract_date desc) = 1
            ) as policy
            left join {context.PLANS} as plan using (plan)
            left join ({LATEST_RATES}) on unit = upper(coalesce(policy.currency, plan.currency))
            where policy.file = files.file
        ) where kind in ('policies', 'extracts')"""
    )
    for table in TOLERABLE:
        build.connection.execute(
            f"""update {REJECTED_ROWS} as r set policy_id = t.policy_id from {table} as t
            where r.file = t.file and r.line = t.line"""
        )
    removed = [build.scalar(f"delete from {t} where {listed}") for t in (*TOLERABLE, UNREADABLE)]
    build.connection.execute(f"update {REJECTED_ROWS} set left_out = true")
    return any(removed)


def write_rejected_rows(build: Build, path: Path) -> None:
    result = build.connection.execute(f"select {_PROBLEM} from {REJECTED_ROWS} order by all")
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(column[0] for column in result.description)
        while rows := result.fetchmany(10_000):
            writer.writerows(map(_inert, row) for row in rows)


def report_rejected_rows(build: Build, out: OutFolder) -> str:
    """A message that shows the first rows of each reason."""
    total, rows, settings = build.count(REJECTED_ROWS), _count(build), build.company.inputs
    shown: list[dict[str, Any]] = build.records(
        f"""select {_PROBLEM} from (from {REJECTED_ROWS}
            order by row_number() over (partition by file, column_name, reason order by line)
            limit {SHOWN}) order by all"""
    )
    found = trn(
        "The quality gates found {count:,} problem in {rows:,} of the inputs' rows.",
        "The quality gates found {count:,} problems in {rows:,} of the inputs' rows.",
        total,
        rows=rows,
    )
    headers: dict[str, str] = {
        "file": tr("file"),
        "line": tr("line"),
        "column_name": tr("column_name"),
        "value": tr("value"),
        "reason": tr("reason"),
    }
    table = tabulate(shown, headers=headers, disable_numparse=True)
    if total > len(shown):
        table += "\n" + tr("... and {more:,} more", more=total - len(shown))
    tolerance = (
        tr(
            "The setting inputs.max_rejected_rows tolerates fewer, and only policies, extracts, "
            "movements and claims."
        )
        if settings.max_rejected_rows or settings.max_rejected_share
        else tr(
            "The setting inputs.max_rejected_rows can leave out a few policies, extracts, "
            "movements and claims."
        )
    )
    place = tr("All are listed in {path}.", path=out.rejected_rows)
    return f"{found}\n\n{table}\n\n{place} {tolerance}"


def _inert(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell
