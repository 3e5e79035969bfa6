"""What `dagster dev` loads in a checkout: the example, or the company in TARIFA_COMPANY."""

import os
from pathlib import Path

import dagster as dg

from tarifa.example import example_as_it_is
from tarifa.warehouse.folder import OutFolder

from .definitions import definitions


@dg.definitions
def defs() -> dg.Definitions:
    out = OutFolder(Path(os.environ.get("TARIFA_OUT", "out")))
    if company := os.environ.get("TARIFA_COMPANY"):
        return definitions(Path(company), out)
    return definitions(example_as_it_is(out, wait=600), out)
