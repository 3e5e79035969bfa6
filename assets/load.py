"""Stage 1. All inputs load in one step, so that a build never holds two valuation dates."""

from collections.abc import Iterator
from pathlib import Path

import dagster as dg

from tarifa.load.readers.folder import fingerprint
from tarifa.load.step import LOADED, load
from tarifa.settings import read_settings
from tarifa.warehouse.ownership import prepare_to_close

from .close import Close
from .factories import selected, spec
from .metadata import materialized

REOPEN_TAG = "tarifa/reopen"
"""A run's reason for closing a signed date again."""


@dg.multi_asset(specs=[spec(table) for table in LOADED], can_subset=True)
def load_inputs(
    context: dg.AssetExecutionContext, close: Close
) -> Iterator[dg.MaterializeResult[None]]:
    folder = Path(close.company)
    files, (company, _) = fingerprint(folder), read_settings(folder, close.valuation_date)
    prepare_to_close(close.folder, company, context.run.tags.get(REOPEN_TAG))
    close.folder.last_load.write_text(f"{company.as_of} {files}")
    build = close.start(company.engine)
    load(build, folder, company.as_of, close.folder)
    yield from materialized(build, selected(context, LOADED))
