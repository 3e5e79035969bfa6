"""From what the user calls a close to its warehouse file."""

import re
from datetime import date
from pathlib import Path

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.signatures import is_signed

_DATED = re.compile(r"(\d{4}-\d\d-\d\d)(@[^/\\]*)?")
_MOST_DATES = 36


def find(reference: str, out: OutFolder) -> Path:
    """A date, a version of one, or the path of a close's folder or warehouse."""
    if dated := _DATED.fullmatch(reference):
        if not (versions := _versions(out, dated[1])):
            raise DataError(tr("There is no close at {day}. {kept}", day=dated[1], kept=_kept(out)))
        if reference not in versions:
            raise DataError(
                tr(
                    "{folder} has no {name}. That date has {versions}.",
                    folder=out.root,
                    name=reference,
                    versions=", ".join(versions),
                )
            )
        return versions[reference]
    path = Path(reference)
    if path.is_dir():
        path /= out.warehouse.name
    if not (reference and path.is_file()):
        raise DataError(
            tr(
                "{name!r} is not a date written as YYYY-MM-DD, and there is no warehouse at "
                "{path}. {kept}",
                name=reference,
                path=path,
                kept=_kept(out),
            )
        )
    return path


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
    if signed := [path for path in (*replaced, current) if is_signed(path.parent)]:
        names[f"{as_of}@signed"] = signed[-1]
    return names


def _kept(out: OutFolder) -> str:
    dates = list(map(str, out.kept_dates()))
    if not dates:
        return tr("{folder} holds no closes. Name their folder with --out.", folder=out.root)
    listed = "..., " * (len(dates) > _MOST_DATES) + ", ".join(dates[-_MOST_DATES:])
    return tr("{folder} holds the closes of {dates}.", folder=out.root, dates=listed)
