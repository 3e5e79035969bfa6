"""The language that the work in hand speaks."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

LANGUAGES = ("en", "es")
LOCALES = {"en": "en_GB", "es": "es_MX"}
"""Babel's name for each."""

_CHOSEN: ContextVar[str | None] = ContextVar("language", default=None)


def chosen_language() -> str | None:
    return _CHOSEN.get()


def language() -> str:
    return _CHOSEN.get() or "en"


@contextmanager
def speaking(wanted: str | None) -> Iterator[None]:
    """The outermost choice holds, so `--language` outranks company.toml. A new thread has none."""
    before = _CHOSEN.get()
    _CHOSEN.set(before or wanted)
    try:
        yield
    finally:
        _CHOSEN.set(before)
