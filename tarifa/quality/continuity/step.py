"""Run the gate, and say what it found."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from tarifa.load.previous_inputs import PREVIOUS_FILES
from tarifa.messages import tr
from tarifa.quality.tables import BROKEN_COVERS, CONTINUITY
from tarifa.warehouse.build import Build

from .covers import compare_covers
from .registers import compare_registers
from .totals import compare_totals

_MONTH = "%Y-%m"


def write_continuity(build: Build) -> None:
    accepted = build.company.inputs.accepted_breaks
    with build.step(CONTINUITY):
        build.connection.execute(f"delete from {BROKEN_COVERS}")
        rows = []
        for result in (*compare_covers(build), *compare_registers(build), *compare_totals(build)):
            reasons: Mapping[Any, str] = accepted.get(result.date.strftime(_MONTH), {})
            reason = reasons.get(result.test)
            rows.append(asdict(result) | {"accepted_because": None if result.passed else reason})
        build.append(CONTINUITY, rows)


def findings(build: Build) -> list[dict[str, Any]]:
    """The rows to tell of. What is accepted, or is no break, is told only in its own close."""
    return build.records(
        f"""select *, not passed and accepted_because is null as is_open from {CONTINUITY}
        where message is not null
        and (is_open or coalesce(date > (select max(as_of) from {PREVIOUS_FILES}), true))
        order by date, kind, series, test"""
    )


def what_to_do(row: Mapping[str, Any]) -> str:
    if row["passed"]:
        return ""
    if row["accepted_because"]:
        return tr("This break is accepted: {reason}", reason=row["accepted_because"])
    return tr(
        'Export it again. Or, if it is right, accept the break with {month}.{test} = "REASON" '
        "under [inputs.accepted_breaks] in company.toml.",
        month=row["date"].strftime(_MONTH),
        test=row["test"],
    )
