"""The keys of a section of `files` that say how an index or a curve is laid out."""

from typing import Literal

from .values import Section


class SeriesLayout(Section):
    period: Literal["month", "quarter"] | None = None
