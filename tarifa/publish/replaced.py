"""What a rerun moved, against the version that it replaced."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from tarifa.warehouse.folder import WAREHOUSE, OutFolder, published
from tarifa.warehouse.ownership import run_of
from tarifa.warehouse.sql import records

from .tables import CLOSES

_MOST_FILES = 5


def what_moved(out: OutFolder, as_of: date, labels: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Lines of the run's summary. `labels` names the amounts of `history.closes` to compare."""
    if not (versions := out.versions(as_of)):
        return
    old, name = versions[-1] / WAREHOUSE, f"{as_of}@{versions[-1].name}"
    if not (run := run_of(old)):
        yield "Replaced", f"a damaged version, now in {old.parent}"
        return
    signed = f"signed by {run['signed_by']} and " if run.get("signed_by") else ""
    yield "Replaced", f"the version {signed}kept in {old.parent}"
    (then, read), (now, reread) = _figures(old, as_of), _figures(out.close(as_of), as_of)
    moves = [
        f"{label} {move:+,.2f}"
        for column, label in labels.items()
        if column in then and abs(move := (now[column] or 0) - (then[column] or 0)) >= 0.005
    ]
    yield "What moved", "; ".join(moves) or "none of the reserves"
    if files := sorted({file for file, _ in read ^ reread}):
        yield "Files changed", ", ".join(files[:_MOST_FILES]) + ", ..." * (len(files) > _MOST_FILES)
    yield "In detail", f"tarifa compare {name} {as_of} --out {out.root}"


def _figures(warehouse: Path, as_of: date) -> tuple[dict[str, Any], set[tuple[str, str]]]:
    with published(warehouse) as close:
        (row,) = records(close, f"from {CLOSES} where as_of = ?", as_of)
        return row, set(close.execute("select file, sha256 from audit.inputs").fetchall())
