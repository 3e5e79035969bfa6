"""What `dagster dev` loads in a checkout: the example, or the company in TARIFA_COMPANY."""

import os
from pathlib import Path

import dagster as dg

from tarifa.example import example_in
from tarifa.warehouse.folder import OutFolder

from .definitions import definitions


@dg.definitions
def defs() -> dg.Definitions:
    out = OutFolder(Path(os.environ.get("TARIFA_OUT", "out")))
    if company := os.environ.get("TARIFA_COMPANY"):
        return definitions(Path(company), out)
    # Every run loads this module again, and must not redraw the files under another's feet.
    example = out.work / "example"
    if not (example / ".drawn").exists():
        with out.locked(wait=600):
            (example_in(out) / ".drawn").touch()
    return definitions(example, out)
