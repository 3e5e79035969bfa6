"""What a close takes from the company's earlier ones, by their published names."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from tarifa.settings import Company
from tarifa.warehouse import audit
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.ownership import is_same_company
from tarifa.warehouse.sql import Connection, records

from . import context, inputs


def copy_from_earlier_closes(build: Build, out: OutFolder) -> None:
    company = build.company
    columns = ", ".join(context.PREVIOUS_BASIS.column_names)
    for close in _own(company, reversed(out.closes_before(company.as_of))):
        basis = close.execute(f"select {columns} from assumptions.basis, {audit.RUN}")
        build.append(context.PREVIOUS_BASIS, basis.df())
        _warn_of_shrinkage(build, close)
    for close in _own(company, filter(Path.exists, [out.close(company.opening_date)])):
        closing = close.execute(
            f"""select as_of, sum(policies)::bigint as policies, sum(reserve) as reserve
            from reserves.movements, {audit.RUN} where section = 'closing' group by all"""
        )
        build.append(context.PREVIOUS_CLOSING, closing.df())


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
                f"There are {now:,} rows of policies, against {row['rows']:,} at the close of "
                f"{row['as_of']}. Check that the export is whole.",
            )
