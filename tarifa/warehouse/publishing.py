"""Put a close in place, whole or not at all.

It is written in a draft folder, and renaming that folder publishes it. The moves that follow need
nothing but what the folder holds, so whoever comes next can finish them after a kill.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from time import sleep

from tarifa.errors import DataError, UnfinishedError
from tarifa.messages import listed, said, tr

from .checksums import checksums, files_in, record, recorded, touched
from .folder import DATED, SIGNATURE, WAREHOUSE, BusyError, OutFolder
from .progress import progress
from .signatures import is_signed
from .users_files import added_files, carry, is_litter, make_room_for_the_warehouse

KEPT_DRAFTS = 5
"""Of each date's replaced versions. Besides, those that are signed or edited are kept for good."""
_DRAFT, _PUBLISHED = ".draft", ".publishing"


@contextmanager
def drafting(out: OutFolder, as_of: date) -> Iterator[Path]:
    """A folder for the close. The new latest warehouse goes beside it. The caller has the lock.

    All that the folder then holds is recorded as tarifa's, unless the caller has made the record.
    """
    finish(out)
    draft = out.root / _DRAFT
    shutil.rmtree(draft, ignore_errors=True)
    new, kept = draft / as_of.isoformat(), out.close(as_of).parent
    new.mkdir(parents=True)
    try:
        yield new
        if not recorded(new):
            record(new, checksums(new, files_in(new)))
        record(draft, checksums(draft, [WAREHOUSE]))
        if is_signed(kept):  # it keeps its own too, to stay as it was signed
            carry(added_files(kept, is_signed=True), kept, new, copying=True)
        for path in filter(Path.is_file, draft.rglob("*")):
            # A file of the user's may be read-only.
            with suppress(PermissionError), path.open("r+b") as file:
                os.fsync(file.fileno())
        _rename_patiently(draft, out.root / _PUBLISHED)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    finish(out)


def _rename_patiently(source: Path, target: Path) -> None:
    """On Windows a virus scanner holds a new file open for a moment."""
    for seconds in (0.1, 0.5, 2, 5):
        with suppress(PermissionError):
            source.replace(target)
            return
        sleep(seconds)
    source.replace(target)


def finish_interrupted(out: OutFolder) -> str | None:
    """For a command that does not have the lock. Returns what its user should be told."""
    if not (out.root / _PUBLISHED).exists():
        return None
    try:
        with out.locked():
            finish(out)
    except BusyError:
        return None  # that run is at it
    except (DataError, OSError) as error:
        return tr(
            "A close is only partly in place in {folder}. {cause}",
            folder=out.root,
            cause=said(error),
        )
    return tr(
        "A close had been interrupted while being published in {folder}. It is now in place.",
        folder=out.root,
    )


def finish(out: OutFolder) -> None:
    """Each move is one step, and is skipped if it has been made."""
    ready = out.root / _PUBLISHED
    if not ready.exists():
        return
    for new in ready.glob(DATED):
        as_of = date.fromisoformat(new.name)
        kept = out.close(as_of).parent
        waiting = tr(
            "The new close waits in {folder}, and the next command will move it", folder=new
        )
        with unless_open(kept, waiting):
            if kept.exists():
                _retire(out, as_of, new)
            kept.parent.mkdir(exist_ok=True)
            new.replace(kept)
    if (ready / WAREHOUSE).exists():
        waiting = tr(
            "The close is kept in {folder}, and the next command will finish the work",
            folder=out.closes,
        )
        with unless_open(out.warehouse, waiting):
            make_room_for_the_warehouse(out)
            (ready / WAREHOUSE).replace(out.warehouse)
    record(out.root, recorded(ready))
    for as_of in out.kept_dates():
        drafts = [path for path in out.versions(as_of) if SIGNATURE not in recorded(path)]
        for old in drafts[:-KEPT_DRAFTS]:
            with suppress(PermissionError):  # one that a program has open goes another time
                if not touched(old):
                    old.replace(ready / f"old-{as_of}-{old.name}")
    shutil.rmtree(ready)


def _retire(out: OutFolder, as_of: date, new: Path) -> None:
    """The date's close becomes a version. Files that the user added stay with the date."""
    kept = out.close(as_of).parent
    version = out.version(as_of, max((int(p.name) for p in out.versions(as_of)), default=0) + 1)
    edited = []
    if not is_signed(kept):
        if SIGNATURE not in recorded(new):
            carry(added_files(kept, is_signed=False), kept, new)
            edited = [name for name in touched(kept) if recorded(kept) and not is_litter(name)]
        elif _is_all_in(kept, new):  # the same figures, now signed
            kept.replace(new.with_name("unsigned"))
            return
    version.parent.mkdir(parents=True, exist_ok=True)
    kept.replace(version)
    if edited:
        notice = tr(
            "The close that was replaced has files that you edited: {files}. They are kept in "
            "{folder}.",
            files=listed(edited),
            folder=version,
        )
        progress.warning(tr("warning: {message}", message=notice))


def _is_all_in(old: Path, new: Path) -> bool:
    """Whether `new` has a true copy of each file of `old` that tarifa could not write again."""
    names = touched(old)
    return set(names) <= set(files_in(new)) and checksums(old, names) == checksums(new, names)


@contextmanager
def unless_open(path: Path, consolation: str) -> Iterator[None]:
    """Windows refuses to replace a file that is open, or to rename its folder."""
    try:
        yield
    except PermissionError:
        raise UnfinishedError(
            tr(
                "{path} cannot be replaced, perhaps because a program has it open. {consolation}.",
                path=path,
                consolation=consolation,
            )
        ) from None
