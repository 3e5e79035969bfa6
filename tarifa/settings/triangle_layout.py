"""The keys of a section of `files` that say how a claims triangle is laid out."""

from typing import Literal

from .values import Listed, Name, Section


class TriangleLayout(Section):
    incremental: bool | None = None
    split_by: Listed[Name] = ()
    development_months: Literal[1, 3, 6, 12] | None = None
    future_zeros: bool | None = None
    blank_is_zero: bool = False
