"""Write a close's documents, from its warehouse alone."""

from collections.abc import Callable
from contextvars import Context
from importlib import import_module
from pathlib import Path

from tarifa.messages import speaking, tr
from tarifa.warehouse.folder import Documents
from tarifa.warehouse.progress import counted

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
    return Context().run(_write, warehouse, names)


def _write(warehouse: Path, names: tuple[str, ...]) -> dict[str, list[str]]:
    found = {}
    with PublishedClose.at(warehouse) as closed, speaking(closed.words.language):
        for name in counted(names or _WRITERS, tr("documents")):
            # Only a run should wait for the libraries that draw and write.
            module = import_module(f"tarifa.publish.reports.{_WRITERS[name]}")
            write: Callable[[PublishedClose, Path], list[str]] = getattr(module, f"write_{name}")
            found[name] = write(closed, getattr(Documents.of(warehouse.parent), name))
    return found
