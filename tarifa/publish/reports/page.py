"""The parts of a page, and the one template that lays them out. It escapes all text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from .published_close import PublishedClose
from .verdicts import Verdict


@dataclass
class Grid:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    """How many columns, from the left, are text."""
    has_total: bool = False
    note: str = ""
    shades: Sequence[Sequence[float]] = ()
    """From 0 to 1, for each cell."""
    flagged: Sequence[int] = ()
    """The positions of the rows that need attention."""
    is_prose: bool = False
    """Whether its rows are sentences, so that a page may end between any two."""


@dataclass
class Chart:
    title: str
    svg: Markup
    note: str = ""


@dataclass
class Formulas:
    lines: Sequence[str]
    """With `_{}` for a subscript and `^{}` for a superscript."""


@dataclass
class Bullets:
    title: str
    items: Sequence[str]


@dataclass
class Lead:
    """A paragraph under a small heading."""

    title: str
    text: str


@dataclass
class Cards:
    verdicts: Sequence[Verdict]


@dataclass
class Absent:
    text: str


Block = str | Grid | Chart | Formulas | Bullets | Lead | Cards | Absent


@dataclass
class Section:
    title: str
    blocks: list[Block] = field(default_factory=list)


def render(
    closed: PublishedClose, title: str, sections: Sequence[Section], opening: Sequence[Block] = ()
) -> str:
    """An `opening` comes before the sections, and is followed by a list of them."""
    words, run = closed.words, closed.run
    return _template().render(
        language=words.language,
        title=title,
        company=run["company"],
        as_of=words("as_of", date=words.date(run["as_of"])),
        synthetic=words("synthetic_banner") * run["synthetic"],
        standing=closed.standing,
        opening=opening,
        contents=words("contents"),
        sections=sections,
        footer=words("footer", version=run["version"], currency=closed.currency),
    )


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "cells": _cells,
        "coded": _coded,
        "formula": _formula,
        "kind": lambda block: type(block).__name__,
    }
    return environment.get_template("page.html")


def _cells(row: Iterable[str], labels: int, shades: Sequence[float]) -> Markup:
    """A row's cells. A loop in the template would take most of a technical note's time."""
    cells = []
    for place, text in enumerate(row):
        looks = ' class="text"' if place < labels else ""
        if place < len(shades) and shades[place]:
            looks += f' style="background:rgb(47 109 168 / {round(shades[place] * 35)}%)"'
        cells.append(f"<td{looks}>{_escaped(text)}</td>")
    return Markup("".join(cells))


@lru_cache(maxsize=4096, typed=True)
def _escaped(text: str) -> str:
    return str(escape(text))


def _coded(text: str) -> Markup:
    """A message puts a setting or a command between backticks."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _formula(text: str) -> Markup:
    marked = re.sub(r"_\{(.*?)\}", r"<sub>\1</sub>", str(escape(text)).replace("-", "\u2212"))
    return Markup(re.sub(r"\^\{(.*?)\}", r"<sup>\1</sup>", marked).replace("*", "\u00b7"))
