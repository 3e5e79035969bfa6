"""The keys of a section of `files` that say how a mortality table is laid out."""

from .values import Section


class TableLayout(Section):
    per_thousand: bool | None = None
