"""Stage 2: run the suites, record every result, and list the rows at fault."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any

from tarifa.quality.tables import REJECTED_ROWS
from tarifa.quality.unknown_policies import warn_of_unknown_policies
from tarifa.warehouse.audit import CHECKS
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import Connection, scalar
from tarifa.warehouse.users_files import rewriting

from .rejection import SHOWN, leave_out, reject, write_rejected_rows
from .rules import Rule
from .suites import SUITES
from .untested import untested

Gate = tuple[Table, str]
"""A table, and one of the checks into which its rules are grouped."""
Suites = Mapping[Table, Sequence[Rule]]

GATES: dict[Gate, list[Rule]] = {
    (table, check): [rule for rule in rules if rule.check == check]
    for table, rules in SUITES.items()
    for check in dict.fromkeys(rule.check for rule in rules)
}
STEP = "quality.gates"


@dataclass(frozen=True)
class Verdict:
    rules: list[dict[str, Any]]
    """What each tested, and how many rows failed it or why it was not run."""
    sample: list[dict[str, Any]]

    @property
    def failing_rows(self) -> int:
        return sum(rule["failing_rows"] or 0 for rule in self.rules)

    @property
    def has_run(self) -> bool:
        return not all(rule["not_run_because"] for rule in self.rules)


def run_gates(build: Build, out: OutFolder) -> tuple[dict[Gate, Verdict], bool]:
    """Each gate's verdict, and whether the close may go on."""
    from .engine import failed_rules

    started = perf_counter()
    build.forget(STEP)
    verdicts, passed = apply_gates(build, failed_rules)
    if build.count(REJECTED_ROWS):
        with rewriting(out, out.rejected_rows) as path:
            write_rejected_rows(build, path)
    if passed:
        build.connection.execute(
            f"update {CHECKS} set blocking = false where tool = 'great_expectations' and not passed"
        )
        build.record_step(STEP, "quality", perf_counter() - started, None)
    return verdicts, passed


def failed_in_sql(connection: Connection, suites: Suites) -> dict[Table, list[Rule]]:
    """What Great Expectations would find, without the seconds that it takes to start."""
    return {
        table: [r for r in rules if scalar(connection, f"select exists ({r.query(table)})")]
        for table, rules in suites.items()
    }


def apply_gates(
    build: Build, failed_rules: Callable[[Connection, Suites], dict[Table, list[Rule]]]
) -> tuple[dict[Gate, Verdict], bool]:
    """Lists the rows that break the failed rules, and leaves them out if that is tolerated."""
    suites = {table: rules for table, rules in SUITES.items() if build.count(table)}
    failed = failed_rules(build.connection, suites)
    build.connection.execute(f"begin; delete from {REJECTED_ROWS} where left_out is null")
    idle = {table: untested(build, table, rules) for table, rules in SUITES.items()}
    verdicts = {
        (table, check): _record(build, table, rules, failed.get(table, ()), idle[table])
        for (table, check), rules in GATES.items()
    }
    build.connection.commit()
    if passed := not any(failed.values()) or leave_out(build):
        warn_of_unknown_policies(build)
    return verdicts, passed


def _record(
    build: Build, table: Table, rules: list[Rule], failed: Collection[Rule], idle: Mapping[str, str]
) -> Verdict:
    results, sample = [], []
    for rule in rules:
        count = 0
        if rule in failed:
            count = build.scalar(f"select count(*) from ({rule.query(table)})")
            if not count:
                raise RuntimeError(f"Expectation {rule.name} on {table} failed, but on no row")
            reject(build, table, rule)
            sample += build.records(f"{rule.query(table)} order by file, line limit {SHOWN}")
        reason = None if count else idle.get(rule.name)
        build.record_check(
            table,
            rule.name,
            tool="great_expectations",
            description=rule.say_fault(),
            failing_rows=count,
            not_run_because=reason,
        )
        results.append(
            {
                "rule": rule.name,
                "fails_if": rule.fault,
                "failing_rows": None if reason else count,
                "not_run_because": reason,
            }
        )
    return Verdict(results, sample[:SHOWN])
