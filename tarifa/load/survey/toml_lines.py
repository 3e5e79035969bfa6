"""The lines of a draft. Whatever text the files hold stays text in them."""

import json
import re
import textwrap
from collections.abc import Sequence

from tarifa.messages import tr
from tarifa.settings.written import UNANSWERED

_WIDTH = 98


def quoted(value: str | Sequence[str]) -> str:
    text = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return text.encode(errors="replace").decode()


def dotted(*parts: str) -> str:
    return ".".join(p if re.fullmatch(r"[A-Za-z0-9_-]+", p) else quoted(p) for p in parts)


def section(*parts: str) -> list[str]:
    return ["", f"[{dotted(*parts)}]"]


def comment(text: str) -> list[str]:
    printable = "".join(char if char.isprintable() else " " for char in text)
    return [f"# {line}" for line in textwrap.wrap(printable, _WIDTH, break_on_hyphens=False)]


def question(text: str, key: str, *answers: str) -> list[str]:
    """Its last line stops any close until it is replaced. `answers` are whole lines."""
    return [
        *comment(tr("QUESTION: {text}", text=text)),
        *(f"#   {answer}" for answer in answers),
        f"{key} = {quoted(UNANSWERED)}",
    ]


def choice(text: str, key: str, *values: str) -> list[str]:
    """A question whose answers are values of one key."""
    return question(text, key, *(f"{key} = {value}" for value in values))
