"""`tarifa check`: what a close would make of the files, without running one."""

import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from duckdb import OutOfMemoryException
from tabulate import tabulate

from tarifa.errors import DataError
from tarifa.expectations.gates import apply_gates, failed_in_sql
from tarifa.load import context, inputs
from tarifa.load.file_tables import FILES
from tarifa.load.mortality_tables import mortality_tables
from tarifa.load.payable_tables import BENEFITS_DUE
from tarifa.load.step import load
from tarifa.messages import tr
from tarifa.plans.product import Product
from tarifa.plans.risk_classes import risk_classes
from tarifa.publish.catalog import TABLES
from tarifa.quality.accepted_inputs import lost_rows
from tarifa.quality.continuity.step import findings, what_to_do, write_continuity
from tarifa.quality.reach import write_reach
from tarifa.quality.tables import CONTINUITY, REACH, REJECTED_ROWS
from tarifa.settings import SettingError, read_settings
from tarifa.warehouse.audit import WARNINGS
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import connect

_EXAMPLES = 3
_DATED = {
    "extracts": (inputs.EXTRACTS, "extract_date"),
    "policies": (inputs.POLICIES, "issue_date"),
    "movements": (inputs.MOVEMENTS, "date"),
    "claims": (inputs.CLAIMS, "occurred"),
    "payables": (BENEFITS_DUE, "due_date"),
    "expenses": (inputs.EXPENSES, "year"),
    "investments": (inputs.INVESTMENTS, "year"),
}
_IN_THE_LAST_EXTRACTS = f"""(
    select * from {inputs.EXTRACTS} where extract_date <= $1
    qualify extract_date = max(extract_date) over (partition by book)
    and coalesce(status, 'active') in {inputs.IN_FORCE})"""
_ISSUED = f"(select * from {inputs.POLICIES} where issue_date <= $1)"


def check(folder: Path, as_of: date | None, out: OutFolder | None = None) -> int:
    """Returns 1 if a close would stop, or find a break. `out` has the earlier closes, if any."""
    # On disk, so that a large book can spill.
    with TemporaryDirectory() as scratch, connect(Path(scratch) / "check.duckdb") as connection:
        build = Build.empty(connection, TABLES)
        try:
            build.limit_memory(read_settings(folder, as_of)[0].engine.memory_limit)
            load(build, folder, as_of, out)
            _, passed = apply_gates(build, failed_in_sql)
            if passed:
                write_continuity(build)
                write_reach(build)
        except DataError as error:
            advice = tr("The rows are checked once this is mended.")
            errors, tolerated = [f"{error}\n{advice}"], []
        except OutOfMemoryException:
            raise DataError(
                tr("There is too little memory even to spill to disk. Raise engine.memory_limit.")
            ) from None
        else:
            print("\n\n".join(_understood(build)))
            rows = list(_rows_at_fault(build))
            errors, tolerated = [*([] if passed else rows), *_contract_faults(build)], rows * passed
            errors += lost_rows(build) if passed else []
        errors += _breaks(build)
        warnings = [row["message"] for row in build.records(f"from {WARNINGS} order by rowid")]
    warnings += [tr("left out, within the tolerance: {row}", row=row) for row in tolerated]
    for message in warnings:
        print(tr("warning: {message}", message=message), file=sys.stderr)
    for message in errors:
        print(tr("error: {message}", message=message), file=sys.stderr)
    if not errors:
        print()
        print(
            tr("The files and plans pass. Each policy's history and value are checked in a close.")
        )
    return int(bool(errors))


def _breaks(build: Build) -> Iterator[str]:
    """Those that are not accepted. The rest, and files that stop short, become warnings."""
    for row in findings(build):
        message = f"{row['message']} {what_to_do(row)}".strip()
        if row["is_open"]:
            yield message
        else:
            build.warn(CONTINUITY, message)
    stale = f"select file, min(reaches) as day from {REACH} where is_stale group by 1 order by 1"
    for row in build.records(stale):
        build.warn(
            REACH, tr("{file} reaches only {day}, so the close will fail its data verdict.", **row)
        )


def _understood(build: Build) -> Iterator[str]:
    company = build.company
    priced = sum(plan.pricing is not None for plan in company.plans.values())
    yield tr(
        "{company} at {as_of}. Plans: {plans}, {priced} priced.",
        company=company.label,
        as_of=company.as_of,
        plans=len(company.all_plans),
        priced=priced,
    )
    files = build.records(
        f"""select kind, count(*) as files, sum(rows) as rows from {FILES}
        where file not like 'bundled:%' group by kind order by min(rowid)"""
    )
    for row in files:
        if row["kind"] in _DATED:
            table, day = _DATED[row["kind"]]
            (span,) = build.records(f"select min({day}) as first, max({day}) as last from {table}")
            row["dates"] = span["first"] and tr("{first} to {last}", **span)
    if files:
        headers: dict[str, str] = {
            "kind": tr("kind"),
            "files": tr("files"),
            "rows": tr("rows"),
            "dates": tr("dates"),
        }
        yield tabulate(files, headers=headers, intfmt=",")
    for title, covers in [
        (tr("In force in the last extracts"), _IN_THE_LAST_EXTRACTS),
        (tr("Issued by that date, with their values at issue and before any exits"), _ISSUED),
    ]:
        if rows := build.records(_totals(covers), company.as_of, company.currency):
            yield f"{title}:\n{_tabulated_totals(rows)}"


def _tabulated_totals(rows: list[dict[str, Any]]) -> str:
    covers = {"basic": tr("basic"), "certificate": tr("certificate"), "rider": tr("rider")}
    return tabulate(
        [list((row | {"covers": covers[row["covers"]]}).values()) for row in rows],
        headers=[
            tr("covers"),
            tr("currency"),
            tr("number"),
            tr("sum assured"),
            tr("yearly premium"),
        ],
        intfmt=",",
        floatfmt=",.0f",
    )


def _totals(covers: str) -> str:
    return f"""select case
            when base_policy_id is not null then 'rider'
            when policy_number in (select policy_number from {covers} group by 1
                having min(certificate) <> max(certificate)) then 'certificate'
            when coverage <> 'death' then 'rider' else 'basic' end as covers,
        upper(coalesce(c.currency, p.currency, $2)) as currency, count(*) as number,
        sum(sum_assured) as "sum assured", sum(annual_premium) as "yearly premium"
        from {covers} as c left join {context.PLANS} as p using (plan) group by all order by all"""


def _rows_at_fault(build: Build) -> Iterator[str]:
    """Each fault of each series of files, with its first rows."""
    for fault in build.records(
        f"""select column_name, reason, count(*) as rows,
            min((file, line, value), {_EXAMPLES}) as examples
        from {REJECTED_ROWS} left join (select file, section from {FILES}) using (file)
        group by section, column_name, reason order by examples, column_name, reason"""
    ):
        lines = [
            f"{_place(file, line, fault['column_name'])}: "
            f"{f'{value!r}: ' * (value is not None)}{fault['reason']}"
            for file, line, value in fault["examples"]
        ]
        more = fault["rows"] - len(lines)
        yield "\n  ".join(lines + [tr("... and {more:,} more like these", more=more)] * bool(more))


def _place(file: str, line: int, column: str) -> str:
    if column:
        return tr("{file}, line {line}, column {column}", file=file, line=line, column=column)
    return tr("{file}, line {line}", file=file, line=line)


def _contract_faults(build: Build) -> list[str]:
    of_tables = f"{REJECTED_ROWS} semi join (from {FILES} where kind = 'table') using (file)"
    if build.count(of_tables):
        return []
    company, tables, faults = build.company, mortality_tables(build.connection), []
    for code, plan in company.plans.items():
        try:
            for risk in risk_classes(plan.classes.by_sex, plan.classes.by_smoker):
                Product.of(company, code, tables, risk)
        except SettingError as fault:
            faults.append(fault)
    return str(build.written_settings().error(faults)).splitlines()
