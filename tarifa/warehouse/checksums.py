"""The record of the files that tarifa wrote in a folder, which tells them from the user's.

Only a file that is recorded, and has not changed since, may be replaced or deleted. Versions before
0.3 kept no record, so none of their files may.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

RECORD = ".written.json"


def checksum(path: Path) -> str:
    """Its SHA-256. A link stands for itself, and not for what it points to."""
    if path.is_symlink():
        return hashlib.sha256(os.fsencode(path.readlink())).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksums(folder: Path, names: Iterable[str]) -> dict[str, str]:
    return {name: checksum(folder / name) for name in names}


def files_in(folder: Path) -> list[str]:
    """Their paths within it, at any depth. The record is not among them."""

    def fail(error: OSError) -> None:
        raise error  # a folder that cannot be read must not pass for an empty one

    paths = (
        Path(parent, name)
        for parent, folders, files in os.walk(folder, onerror=fail)
        for name in (*files, *(name for name in folders if Path(parent, name).is_symlink()))
    )
    return sorted({path.relative_to(folder).as_posix() for path in paths} - {RECORD})


def recorded(folder: Path) -> dict[str, str]:
    """The checksum of each file as it was written. Empty if the record is missing or damaged."""
    try:
        return dict(json.loads((folder / RECORD).read_bytes()))
    except (FileNotFoundError, NotADirectoryError, TypeError, ValueError):
        return {}


def record(folder: Path, written: Mapping[str, str]) -> None:
    """Adds these checksums, in one step."""
    draft = folder / f"{RECORD}.new"
    draft.write_text(json.dumps(recorded(folder) | dict(written), indent=2), encoding="utf-8")
    draft.replace(folder / RECORD)


def is_untouched(folder: Path, name: str) -> bool:
    """Whether tarifa wrote this file, and nobody has changed it."""
    written = recorded(folder).get(name)
    return written is not None and written == checksum(folder / name)


def is_replaceable(folder: Path, name: str) -> bool:
    return not os.path.lexists(folder / name) or is_untouched(folder, name)


def touched(folder: Path) -> list[str]:
    """The files that tarifa did not write, or that have changed since."""
    written = recorded(folder)
    return [
        name
        for name in files_in(folder)
        if name not in written or written[name] != checksum(folder / name)
    ]
