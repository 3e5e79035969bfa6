"""The approved basis into the build, so that no later stage reopens `bases/`."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.warehouse import audit
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Column, Table
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.ownership import is_same_company
from tarifa.warehouse.sql import records

from . import context, file_tables, inputs, previous_valuation
from .approvals import Approval, in_force, read_approvals

APPROVED_BASIS = Table(
    "raw",
    "approved_basis",
    "load",
    "The file of `bases/` that is in force at the valuation date, if one is.",
    ("file",),
    (Column("file", "VARCHAR", "Its path."), Column("text", "VARCHAR", "Its text.")),
    published=False,
)


def stored_approval(build: Build) -> Approval | None:
    rows = build.records(f"from {APPROVED_BASIS}")
    return Approval.parse(**rows[0]) if rows else None


def load_approvals(build: Build, folder: Path, out: OutFolder | None) -> None:
    """The earlier ones' tables come too, since the previous close may have been valued on one."""
    as_of = build.company.as_of
    approvals = [each for each in read_approvals(folder, build.company) if each.close <= as_of]
    for each in approvals:
        # Its rows are not counted, since no quality gate accepts or rejects them.
        row = {"file": each.file, "kind": "basis", "sha256": each.sha256, "rows": 0}
        build.append(file_tables.FILES, [row | {"form": "utf-8", "section": "bases"}])
        for name, table in each.tables.items():
            rates = [
                {"mortality_table": name, "age": age, "qx": qx, "file": each.file, "line": 1}
                for age, qx in enumerate(table["qx"], start=table["first_age"])
            ]
            build.append(inputs.MORTALITY_TABLES, rates)
    if approval := in_force(approvals, as_of):
        build.append(APPROVED_BASIS, [{"file": approval.file, "text": approval.text}])
        _name_previous_tables(build, approval)
    if out is not None:
        _warn_of_a_lost_file(build, out, approvals)


def _name_previous_tables(build: Build, approval: Approval) -> None:
    """The close that proposed a basis had the very tables that its approval keeps."""
    if build.scalar(f"select max(as_of) from {context.PREVIOUS_BASIS}") != approval.close:
        return
    for name in approval.document.get("tables", {}):
        for table in (context.PREVIOUS_BASIS, previous_valuation.BASIS):
            build.connection.execute(
                f"""update {table} set
                    mortality_table = if(mortality_table = $1, $2, mortality_table),
                    classes = replace(classes, '"' || $1 || '"', '"' || $2 || '"')
                where list_contains($3::varchar[], plan)""",
                [name, approval.kept(name), list(approval.plans)],
            )


def _warn_of_a_lost_file(build: Build, out: OutFolder, approvals: Sequence[Approval]) -> None:
    company, held = build.company, {(each.close, each.number) for each in approvals}
    for path in [*out.closes_before(company.as_of)[-1:], out.close(company.as_of)]:
        # A damaged close is not this step's to report.
        with suppress(DataError), published(path) as close:
            (run,) = records(close, f"from {audit.RUN}")
            has_any = f"select * from {audit.TABLES} where table_name = 'assumptions.approval'"
            if not (is_same_company(run, company) and records(close, has_any)):
                continue
            for used in records(close, "from assumptions.approval limit 1"):
                if (used["close"], used["number"]) in held:
                    continue
                build.warn(
                    context.SETTINGS,
                    tr(
                        "The close at {as_of} used {file}, which is gone, so this one is on "
                        "another basis. Put the file back, unless you withdrew it.",
                        as_of=run["as_of"],
                        file=used["file"],
                    ),
                )
