"""Stage 2: run the suites, record every result, and list the rows at fault."""

import csv
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any

from tabulate import tabulate

from tarifa.schema import Table
from tarifa.schema.audit import REJECTED_ROWS
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder

from .rules import Rule
from .suites import SUITES

Gate = tuple[Table, str]
"""A table, and one of the checks into which its rules are grouped."""

GATES: dict[Gate, list[Rule]] = {
    (table, check): [rule for rule in rules if rule.check == check]
    for table, rules in SUITES.items()
    for check in dict.fromkeys(rule.check for rule in rules)
}
STEP = "quality.gates"

_SHOWN = 20


@dataclass(frozen=True)
class Verdict:
    failing_rows: int
    sample: list[dict[str, Any]]


def run_gates(out: OutFolder) -> dict[Gate, Verdict]:
    from .engine import failed_rules  # seconds to import, which only a run should pay

    started = perf_counter()
    with Build.resume(out) as build:
        build.forget(STEP)
        suites = {table: rules for table, rules in SUITES.items() if build.count(table)}
    failed = failed_rules(out.build, suites)
    with Build.resume(out) as build:
        build.connection.execute(f"begin; delete from {REJECTED_ROWS}")
        verdicts = {
            (table, check): _record(build, table, rules, failed[table])
            if table in suites
            else Verdict(0, [])
            for (table, check), rules in GATES.items()
        }
        build.connection.commit()
        if not any(failed.values()):
            build.record_step(STEP, "quality", perf_counter() - started, None)
    return verdicts


def report_rejected_rows(out: OutFolder) -> str:
    """Write them all to a CSV, and return a message that shows the first of each reason."""
    with Build.resume(out) as build:
        ordered = f"from {REJECTED_ROWS} order by file, line, column_name"
        _write_csv(out.rejected_rows, build.connection.execute(ordered))
        total = build.count(REJECTED_ROWS)
        shown = build.records(
            f"""from (from {REJECTED_ROWS}
                order by row_number() over (partition by file, column_name, reason order by line)
                limit {_SHOWN}) order by file, line, column_name"""
        )
    more = f"\n... and {total - len(shown):,} more" if total > len(shown) else ""
    return (
        f"The quality gates found {total:,} problem{'s' * (total != 1)} in the inputs.\n\n"
        f"{tabulate(shown, headers='keys', disable_numparse=True)}{more}\n\n"
        f"All are listed in {out.rejected_rows}."
    )


def _record(build: Build, table: Table, rules: list[Rule], failed: Collection[Rule]) -> Verdict:
    total, sample = 0, []
    for rule in rules:
        count = 0
        if rule in failed:
            count = _reject(build, table, rule)
            sample += build.records(f"{rule.query(table)} order by file, line limit {_SHOWN}")
        description = f"{rule.column}: {rule.reason}".removeprefix(": ")
        build.record_check(
            table, rule.name, tool="great_expectations", description=description, failing_rows=count
        )
        total += count
    return Verdict(total, sample[:_SHOWN])


def _reject(build: Build, table: Table, rule: Rule) -> int:
    """A cell is listed once: an unreadable date is not also a missing one."""
    rows = rule.query(table)
    count: int = build.scalar(f"select count(*) from ({rows})")
    if not count:
        raise RuntimeError(f"Expectation {rule.name} on {table} failed, but on no row")
    build.connection.execute(
        f"insert into {REJECTED_ROWS} select distinct * from ({rows}) "
        f"anti join {REJECTED_ROWS} using (file, line, column_name)"
    )
    return count


def _write_csv(path: Path, result: Any) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(REJECTED_ROWS.column_names)
        while rows := result.fetchmany(10_000):
            writer.writerows(map(_inert, row) for row in rows)


def _inert(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell
