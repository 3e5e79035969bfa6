"""Make room in the output folder without losing a file of the user's."""

import filecmp
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from tarifa.messages import tr

from .checksums import checksums, files_in, is_replaceable, record, recorded
from .folder import DATED, SIGNATURE, SIGNED_INPUTS, WAREHOUSE, OutFolder
from .progress import progress

WAREHOUSE_LOG = f"{WAREHOUSE}.wal"
"""Changes that a SQL client has made, and has not yet moved into the warehouse."""
_TARIFAS_NAMES = re.compile(
    r"warehouse\.duckdb|report\.html|(rate_book|reserves)\.xlsx|signature\.json"
    r"|technical_notes/[\w-]+\.html|rate_book_parts/rate_book_\d+\.xlsx|parquet-[0-9a-f]{8}/.*"
)


def added_files(close: Path, *, is_signed: bool) -> list[str]:
    """What the user put in a close's folder."""
    written = recorded(close)
    names = [n for n in files_in(close) if not (n in written or n == WAREHOUSE_LOG or is_litter(n))]
    # What an earlier version wrote is not recorded, and is known by its name.
    if is_signed and SIGNATURE not in written:
        names = [name for name in names if not name.startswith(f"{SIGNED_INPUTS}/")]
    if not {WAREHOUSE, "report.html"} <= written.keys():
        names = [name for name in names if not _TARIFAS_NAMES.fullmatch(name)]
    return names


def is_litter(name: str) -> bool:
    """Left by an office program that has a document open, or by a file browser."""
    own = name.rpartition("/")[2]
    return own.startswith(("~$", ".~lock.")) or own in (".DS_Store", "Thumbs.db", "desktop.ini")


def carry(names: list[str], old: Path, new: Path, *, copying: bool = False) -> None:
    """To the same places in `new`. A file whose place is taken stays where it is."""
    for name in names:
        source, target = old / name, new / name
        if os.path.lexists(target) or any(parent.is_file() for parent in target.parents):
            continue
        for folder in reversed(Path(name).parents[:-1]):
            (new / folder).mkdir((old / folder).stat().st_mode & 0o777 | 0o700, exist_ok=True)
        if copying:
            shutil.copy2(source, target, follow_symlinks=False)
        else:
            source.replace(target)


def set_aside(out: OutFolder, *paths: Path) -> None:
    """Moves them into a new folder, and says so."""
    places = (out.set_aside / str(number) for number in count(1))
    place = next(place for place in places if not any((place / p.name).exists() for p in paths))
    place.mkdir(parents=True, exist_ok=True)
    for path in filter(os.path.lexists, reversed(paths)):
        path.replace(place / path.name)
    moved = tr(
        "{path} may hold changes of yours, so it was moved to {folder}. Delete it there if you do "
        "not need it.",
        path=paths[0],
        folder=place,
    )
    progress.warning(tr("warning: {message}", message=moved))


def make_room_for_the_warehouse(out: OutFolder) -> None:
    """A plain copy of a kept close can go too, as nothing is lost with it."""
    log = out.root / WAREHOUSE_LOG
    kept = [*out.closes.glob(f"{DATED}/{WAREHOUSE}"), *out.root.glob(f"versions/*/*/{WAREHOUSE}")]
    if log.exists() or not (
        is_replaceable(out.root, WAREHOUSE)
        or any(filecmp.cmp(out.warehouse, copy, shallow=False) for copy in kept)
    ):
        set_aside(out, out.warehouse, log)


def clear(out: OutFolder, path: Path) -> None:
    """Frees a place at the top of the output folder."""
    if is_replaceable(out.root, path.name):
        path.unlink(missing_ok=True)
    else:
        set_aside(out, path)


@contextmanager
def rewriting(out: OutFolder, path: Path) -> Iterator[Path]:
    """For writing a file at the top of the output folder."""
    clear(out, path)
    yield path
    record(out.root, checksums(out.root, [path.name]))
