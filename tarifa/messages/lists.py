"""Several names within one message."""

from collections.abc import Iterable
from typing import Literal

from .language import LOCALES, language
from .texts import tr

_MOST = 10


class Listed(str):
    """Some of the names as text, and all of them in `names`."""

    names: tuple[str, ...]


def listed(names: Iterable[object], most: int = _MOST) -> Listed:
    """As in "A, B, C and 197 more". It never hides just one."""
    every = tuple(map(str, names))
    text = ", ".join(every)
    if len(every) > most + 1:
        text = tr(
            "{first} and {more:,} more", first=", ".join(every[:most]), more=len(every) - most
        )
    shown = Listed(text)
    shown.names = every
    return shown


def joined(names: Iterable[object], style: Literal["standard", "or"] = "standard") -> str:
    """As in "A, B and C", or "A, B or C"."""
    from babel.lists import format_list

    return format_list(list(map(str, names)), style, LOCALES[language()])
