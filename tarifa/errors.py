"""Errors that the user can mend, and help with wording them."""

from collections.abc import Iterable
from pathlib import Path

from .messages import listed, tr


class DataError(Exception):
    """The data or settings stop the work. The message names the place and the remedy."""


class UnfinishedError(DataError):
    """A close is complete, but could not all be moved into place."""


def nearest(word: str, known: Iterable[str], cutoff: float = 0.5) -> str | None:
    from difflib import get_close_matches  # kept out of `import tarifa`

    spellings = {name.lower(): name for name in known}
    matches = get_close_matches(word.lower(), spellings, n=1, cutoff=cutoff)
    return spellings[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The nearest right name, or else all of them."""
    names = sorted(known)
    match = nearest(word, names)
    if match:
        return tr("did you mean '{name}'?", name=match)
    return tr("choose from {names}", names=listed(names, most=40))


def require_empty(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise DataError(
            tr("{folder} exists and is not an empty folder. Nothing was written.", folder=folder)
        )
