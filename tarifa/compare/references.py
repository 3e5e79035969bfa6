"""From what the user calls a close to its warehouse file."""

import re
from datetime import date
from pathlib import Path

from tarifa.errors import DataError
from tarifa.warehouse.folder import SIGNATURE, OutFolder

_DATED = re.compile(r"(\d{4}-\d\d-\d\d)(@[^/\\]*)?")
_MOST_DATES = 36


def find(reference: str, out: OutFolder) -> Path:
    """A date, a version of one, or the path of a close's folder or warehouse."""
    if dated := _DATED.fullmatch(reference):
        if not (versions := _versions(out, dated[1])):
            raise DataError(f"There is no close at {dated[1]}. {_kept(out)}")
        if reference not in versions:
            raise DataError(f"{out.root} has no {reference}. That date has {', '.join(versions)}.")
        return versions[reference]
    path = Path(reference)
    if path.is_dir():
        path /= out.warehouse.name
    if not (reference and path.is_file()):
        raise DataError(
            f"{reference!r} is not a date written as YYYY-MM-DD, and there is no warehouse at "
            f"{path}. {_kept(out)}"
        )
    return path


def is_signed(warehouse: Path) -> bool:
    return warehouse.with_name(SIGNATURE).is_file()


def _versions(out: OutFolder, day: str) -> dict[str, Path]:
    """By every name that they answer to. They can outlive the date's current close."""
    try:
        as_of = date.fromisoformat(day)
    except ValueError:
        return {}
    current = out.close(as_of)
    replaced = [folder / current.name for folder in out.versions(as_of)]
    names = {day: current} if current.is_file() else {}
    names |= {f"{as_of}@{path.parent.name}": path for path in replaced}
    if replaced:
        names[f"{as_of}@previous"] = replaced[-1]
    if signed := [path for path in (*replaced, current) if is_signed(path)]:
        names[f"{as_of}@signed"] = signed[-1]
    return names


def _kept(out: OutFolder) -> str:
    dates = list(map(str, out.kept_dates()))
    if not dates:
        return f"{out.root} holds no closes. Name their folder with --out."
    listed = "..., " * (len(dates) > _MOST_DATES) + ", ".join(dates[-_MOST_DATES:])
    return f"{out.root} holds the closes of {listed}."
