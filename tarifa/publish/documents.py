"""Write a close's documents, from its warehouse alone."""

from collections.abc import Callable
from contextvars import Context
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from tarifa.messages import speaking, tr
from tarifa.warehouse.checksums import checksums, files_in, is_replaceable, record
from tarifa.warehouse.folder import WAREHOUSE, Documents
from tarifa.warehouse.progress import counted
from tarifa.warehouse.publishing import unless_open

from .reports.published_close import PublishedClose

_WRITERS = {
    "report": "report.document",
    "rate_book": "rate_book",
    "reserves_book": "reserves_book",
    "technical_notes": "technical_notes.document",
}


def write_documents(warehouse: Path, *names: str) -> dict[str, list[str]]:
    """Beside it; by default all of them. Returns the parts of each, such as its sheets.

    They are in the close's own language, like the warnings that it stored, whatever is spoken now.
    """
    return Context().run(_write, warehouse, warehouse.parent, names)


def rewrite_documents(close: Path, *names: str) -> tuple[dict[str, list[str]], list[str]]:
    """The same, in a folder that may have them already.

    Also returns the files that were left as they are, since they may have been edited.
    """
    with TemporaryDirectory(prefix=".", dir=close.parent) as scratch:
        parts = Context().run(_write, close / WAREHOUSE, Path(scratch), names)
        files = files_in(Path(scratch))
        free = [name for name in files if is_replaceable(close, name)]
        for name in free:
            (close / name).parent.mkdir(exist_ok=True)
            with unless_open(close / name, tr("Its warehouse is published")):
                Path(scratch, name).replace(close / name)
        record(close, checksums(close, free))
    return parts, [name for name in files if name not in free]


def _write(warehouse: Path, folder: Path, names: tuple[str, ...]) -> dict[str, list[str]]:
    found = {}
    with PublishedClose.at(warehouse) as closed, speaking(closed.words.language):
        for name in counted(names or _WRITERS, tr("documents")):
            # Only a run should wait for the libraries that draw and write.
            module = import_module(f"tarifa.publish.reports.{_WRITERS[name]}")
            write: Callable[[PublishedClose, Path], list[str]] = getattr(module, f"write_{name}")
            found[name] = write(closed, getattr(Documents.of(folder), name))
    return found
