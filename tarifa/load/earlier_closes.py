"""What a close takes from the company's earlier ones, by their published names."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from tarifa.messages import tr
from tarifa.settings import Company
from tarifa.warehouse import audit
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.ownership import is_same_company
from tarifa.warehouse.sql import Connection, records, scalar

from . import context
from .kept_tables import copy_rows, kept_rows
from .previous_booking import copy_previous_booking
from .previous_inputs import copy_earlier_rates, copy_previous_inputs
from .previous_valuation import copy_expectations, copy_previous_valuation


def copy_from_earlier_closes(build: Build, out: OutFolder) -> None:
    company = build.company
    columns = ", ".join(context.PREVIOUS_BASIS.column_names)
    for close in _own(company, reversed(out.closes_before(company.as_of))):
        basis = close.execute(f"select {columns} from assumptions.basis, {audit.RUN}")
        build.append(context.PREVIOUS_BASIS, basis.df())
        copy_previous_booking(build, close)
        copy_previous_valuation(build, close)
        copy_previous_inputs(build, close, out)
    for path in out.closes_before(company.as_of):
        for close in _own(company, [path]):
            copy_expectations(build, close)
            copy_earlier_rates(build, close)
    for close in _own(company, filter(Path.exists, [out.close(company.opening_date)])):
        _copy_closing(build, close, out)


def _copy_closing(build: Build, close: Connection, out: OutFolder) -> None:
    """A close that valued no policies has no closing to open with."""
    day = build.company.opening_date
    if not (rows := kept_rows(close, out, "reserves.policy_movements")):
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
    copy_rows(build, context.PREVIOUS_CLOSING, close, f"from {rows} where section = 'closing'")
    build.connection.execute(f"update {context.SETTINGS} set has_previous_closing = true")


def _own(company: Company, paths: Iterable[Path]) -> Iterator[Connection]:
    """The first of these closes that is this company's, if any is."""
    for path in paths:
        with published(path) as close:
            if is_same_company(records(close, f"from {audit.RUN}")[0], company):
                yield close
                return
