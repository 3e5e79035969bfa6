"""`tarifa check`: what a close would make of the files, without running one."""

import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from tabulate import tabulate

from tarifa.errors import DataError
from tarifa.expectations.gates import apply_gates, failed_in_sql
from tarifa.load import context, inputs
from tarifa.load.file_tables import FILES
from tarifa.load.mortality_tables import mortality_tables
from tarifa.load.payable_tables import BENEFITS_DUE
from tarifa.load.step import load
from tarifa.plans.product import Product
from tarifa.plans.risk_classes import risk_classes
from tarifa.publish.catalog import TABLES
from tarifa.quality.tables import REJECTED_ROWS
from tarifa.settings import SettingError
from tarifa.warehouse.audit import WARNINGS
from tarifa.warehouse.build import Build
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
_ISSUED = f"(from {inputs.POLICIES} where issue_date <= $1)"


def check(folder: Path, as_of: date | None) -> int:
    """Returns 1 if a close would stop."""
    # On disk, so that a large book can spill.
    with TemporaryDirectory() as scratch, connect(Path(scratch) / "check.duckdb") as connection:
        build = Build.empty(connection, TABLES)
        try:
            load(build, folder, as_of)
            _, passed = apply_gates(build, failed_in_sql)
        except DataError as error:
            errors, tolerated = [f"{error}\nThe rows are checked once this is mended."], []
        else:
            print("\n\n".join(_understood(build)))
            rows = list(_rows_at_fault(build))
            errors, tolerated = [*([] if passed else rows), *_contract_faults(build)], rows * passed
        warnings = [row["message"] for row in build.records(f"from {WARNINGS} order by rowid")]
    for message in (*warnings, *(f"left out, within the tolerance: {row}" for row in tolerated)):
        print(f"warning: {message}", file=sys.stderr)
    for message in errors:
        print(f"error: {message}", file=sys.stderr)
    if not errors:
        print("\nThe files and plans pass. Each policy's history and value are checked in a close.")
    return int(bool(errors))


def _understood(build: Build) -> Iterator[str]:
    company = build.company
    priced = sum(plan.pricing is not None for plan in company.plans.values())
    yield f"{company.label} at {company.as_of}. Plans: {len(company.all_plans)}, {priced} priced."
    files = build.records(
        f"""select kind, count(*) as files, sum(rows) as rows from {FILES}
        where file not like 'bundled:%' group by kind order by min(rowid)"""
    )
    for row in files:
        if row["kind"] in _DATED:
            table, day = _DATED[row["kind"]]
            row["dates"] = build.scalar(f"select min({day}) || ' to ' || max({day}) from {table}")
    if files:
        yield tabulate(files, headers="keys", intfmt=",")
    for title, covers in [
        ("In force in the last extracts", _IN_THE_LAST_EXTRACTS),
        ("Issued by that date, with their values at issue and before any exits", _ISSUED),
    ]:
        if rows := build.records(_totals(covers), company.as_of, company.currency):
            yield f"{title}:\n{tabulate(rows, headers='keys', intfmt=',', floatfmt=',.0f')}"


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
        column = f", column {fault['column_name']}" * bool(fault["column_name"])
        lines = [
            f"{file}, line {line}{column}: {f'{value!r}: ' * (value is not None)}{fault['reason']}"
            for file, line, value in fault["examples"]
        ]
        more = fault["rows"] - len(lines)
        yield "\n  ".join(lines + [f"... and {more:,} more like these"] * bool(more))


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
