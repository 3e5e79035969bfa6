"""What a close takes from the company's earlier ones, by their published names."""

import glob
from collections.abc import Iterable, Iterator
from pathlib import Path

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.settings import Company
from tarifa.warehouse import audit
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.ownership import is_same_company
from tarifa.warehouse.sql import Connection, literal, records, scalar

from . import context, inputs
from .previous_booking import copy_previous_booking
from .previous_valuation import copy_expectations, copy_previous_valuation


def copy_from_earlier_closes(build: Build, out: OutFolder) -> None:
    company = build.company
    columns = ", ".join(context.PREVIOUS_BASIS.column_names)
    for close in _own(company, reversed(out.closes_before(company.as_of))):
        basis = close.execute(f"select {columns} from assumptions.basis, {audit.RUN}")
        build.append(context.PREVIOUS_BASIS, basis.df())
        copy_previous_booking(build, close)
        copy_previous_valuation(build, close)
        _warn_of_shrinkage(build, close)
    for path in out.closes_before(company.as_of):
        for close in _own(company, [path]):
            copy_expectations(build, close)
    for close in _own(company, filter(Path.exists, [out.close(company.opening_date)])):
        _copy_closing(build, close, out)


def _copy_closing(build: Build, close: Connection, out: OutFolder) -> None:
    """A close that valued no policies has no closing to open with."""
    day, source = build.company.opening_date, "reserves.policy_movements"
    (kept,) = records(close, f"select * from {audit.TABLES} where table_name = ?", source)
    if kept["skip_reason"]:
        return
    currency = scalar(close, f"select currency from {audit.RUN}")
    if currency != build.company.currency:
        build.warn(
            context.PREVIOUS_CLOSING,
            tr(
                "The close at {day} is in {currency}, so the opening is worked out from the files. "
                "To open with that close, run it again in today's currency.",
                day=day,
                currency=currency,
            ),
        )
        return
    if kept["parquet"]:
        path = out.closes / kept["parquet"]
        if not path.is_file():
            raise DataError(
                tr(
                    "The close at {day} keeps its policies in {path}, which is missing. Put it "
                    "back, or run that close again with --as-of {day}.",
                    day=day,
                    path=path,
                )
            )
        source = f"read_parquet({literal(glob.escape(str(path)))}, hive_partitioning = false)"
    # A close from before reinsurance has no ceded figures, and leaves them empty.
    present = {column[0] for column in close.execute(f"select * from {source} limit 0").description}
    columns = ", ".join(
        name if name in present else f"null::double as {name}"
        for name in context.PREVIOUS_CLOSING.column_names
    )
    rows = close.execute(f"select {columns} from {source} where section = 'closing'")
    build.connection.from_arrow(rows.to_arrow_reader()).insert_into(str(context.PREVIOUS_CLOSING))
    build.connection.execute(f"update {context.SETTINGS} set has_previous_closing = true")


def _own(company: Company, paths: Iterable[Path]) -> Iterator[Connection]:
    """The first of these closes that is this company's, if any is."""
    for path in paths:
        with published(path) as close:
            if is_same_company(records(close, f"from {audit.RUN}")[0], company):
                yield close
                return


def _warn_of_shrinkage(build: Build, close: Connection) -> None:
    now = build.count(inputs.POLICIES)
    for row in records(
        close,
        f"""select as_of, sum(rows) as rows from audit.inputs, {audit.RUN}
        where kind = 'policies' group by all""",
    ):
        if (
            not build.count(inputs.EXTRACTS)
            and now < (1 - build.company.inputs.max_shrinkage) * row["rows"]
        ):
            build.warn(
                inputs.POLICIES,
                tr(
                    "There are {now:,} rows of policies, against {rows:,} at the close of {as_of}. "
                    "Check that the export is whole.",
                    now=now,
                    rows=row["rows"],
                    as_of=row["as_of"],
                ),
            )
