"""Shows how far long work has got: a live line in a terminal, and plain lines anywhere else."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING, TextIO

from tarifa.warehouse.progress import Activity, progress

if TYPE_CHECKING:
    from rich.progress import Progress

_LONGEST_SILENCE_SECONDS = 30


def _in_a_terminal() -> bool:
    return sys.stdout.isatty() and sys.stderr.isatty()


@contextmanager
def live_line(title: str) -> Iterator[None]:
    """In a terminal, what is being done and for how long. What is printed goes above it."""
    if not _in_a_terminal():
        yield
        return
    from rich import progress as columns
    from rich.console import Console

    # Paths must not be broken across lines, nor users' text be read as markup.
    console = Console(file=sys.stdout, soft_wrap=True, markup=False, emoji=False, highlight=False)
    line = columns.Progress(
        columns.SpinnerColumn(),
        columns.TimeElapsedColumn(),
        columns.BarColumn(bar_width=20),
        columns.TextColumn("{task.description}", markup=False),
        console=console,
        transient=True,
        refresh_per_second=4,
    )
    with _listening(_Live(line, title)), line:
        yield


@contextmanager
def plain_lines() -> Iterator[None]:
    """Prints each stage as it ends. With no live line, it also speaks up in a long stage."""
    has_live_line = any(isinstance(handler, _Live) for handler in progress.handlers)
    with _listening(_Plain(sys.stdout, None if has_live_line else _LONGEST_SILENCE_SECONDS)):
        yield


class _Live(logging.Handler):
    def __init__(self, line: "Progress", title: str) -> None:
        super().__init__()
        self._line = line
        line.add_task(title, total=None)

    def emit(self, record: logging.LogRecord) -> None:
        if isinstance(activity := record.msg, Activity):
            (task,) = self._line.tasks
            task.total = activity.total  # `update` cannot make it unknown again
            self._line.update(task.id, description=str(activity), completed=activity.done)


class _Plain(logging.StreamHandler[TextIO]):
    def __init__(self, stream: TextIO, longest_silence: float | None) -> None:
        super().__init__(stream)
        self._longest_silence, self._last_line = longest_silence, monotonic()

    def format(self, record: logging.LogRecord) -> str:
        return " " * 6 * isinstance(record.msg, Activity) + super().format(record)

    def emit(self, record: logging.LogRecord) -> None:
        silence = monotonic() - self._last_line
        is_due = self._longest_silence is not None and silence >= self._longest_silence
        if is_due or not isinstance(record.msg, Activity):
            super().emit(record)
            self._last_line = monotonic()


@contextmanager
def _listening(handler: logging.Handler) -> Iterator[None]:
    progress.addHandler(handler)
    progress.setLevel(logging.DEBUG)
    progress.propagate = False
    try:
        yield
    finally:
        progress.removeHandler(handler)
