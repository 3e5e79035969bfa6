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
from tarifa.messages import said, tr

from .folder import DATED, SIGNATURE, SIGNED_INPUTS, WAREHOUSE, BusyError, Documents, OutFolder

KEPT_DRAFTS = 5
"""Of each date's replaced versions. Signed ones are kept for good, besides."""
_DRAFT, _PUBLISHED = ".draft", ".publishing"
_OURS = {WAREHOUSE, SIGNATURE, SIGNED_INPUTS, *(path.name for path in Documents.of(Path()))}


@contextmanager
def drafting(out: OutFolder, as_of: date) -> Iterator[Path]:
    """A folder for the close. The new latest warehouse goes beside it. The caller has the lock."""
    finish(out)
    draft = out.root / _DRAFT
    shutil.rmtree(draft, ignore_errors=True)
    (draft / as_of.isoformat()).mkdir(parents=True)
    try:
        yield draft / as_of.isoformat()
        for path in filter(Path.is_file, draft.rglob("*")):
            with path.open("r+b") as file:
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
                _set_aside(out, as_of, new)
            kept.parent.mkdir(exist_ok=True)
            new.replace(kept)
    if (ready / WAREHOUSE).exists():
        waiting = tr(
            "The close is kept in {folder}, and the next command will finish the work",
            folder=out.closes,
        )
        with unless_open(out.warehouse, waiting):
            # A log left by a client that wrote to the old file would be replayed onto the new one.
            out.warehouse.with_name(f"{WAREHOUSE}.wal").unlink(missing_ok=True)
            (ready / WAREHOUSE).replace(out.warehouse)
    for as_of in out.kept_dates():
        drafts = [path for path in out.versions(as_of) if not (path / SIGNATURE).exists()]
        for old in drafts[:-KEPT_DRAFTS]:
            with suppress(PermissionError):  # one that a program has open goes another time
                old.replace(ready / f"old-{as_of}-{old.name}")
    shutil.rmtree(ready)


def _set_aside(out: OutFolder, as_of: date, new: Path) -> None:
    """Files that the user left beside the close stay with the date."""
    kept = out.close(as_of).parent
    for path in kept.iterdir():
        is_ours = path.name in _OURS or path.name.startswith(("parquet-", f"{WAREHOUSE}.", "~$"))
        if not is_ours and not (new / path.name).exists():
            path.replace(new / path.name)
    if (new / SIGNATURE).exists() and not out.is_signed(as_of):  # the same figures, now signed
        kept.replace(new.with_name("unsigned"))
        return
    last = max((int(path.name) for path in out.versions(as_of)), default=0)
    out.version(as_of, last + 1).parent.mkdir(parents=True, exist_ok=True)
    kept.replace(out.version(as_of, last + 1))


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
