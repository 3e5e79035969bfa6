"""The keys of a section of `files` that say how a claims triangle is laid out."""

from .values import Section


class TriangleLayout(Section):
    incremental: bool | None = None
