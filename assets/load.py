"""Stage 1. All inputs load in one step, so that a build never holds two valuation dates."""

from collections.abc import Iterator
from pathlib import Path

import dagster as dg

from tarifa.stages.load import LOADED, load
from tarifa.warehouse.build import Build

from .close import Close, materialized, spec


@dg.multi_asset(specs=[spec(table) for table in LOADED])
def load_inputs(close: Close) -> Iterator[dg.MaterializeResult[None]]:
    with Build.start(close.folder) as build:
        load(build, Path(close.company), close.valuation_date, close.folder)
        results = materialized(build, LOADED)
    yield from results
