"""The keys of a section of `files` that say how an index or a curve is laid out."""

from datetime import date
from typing import Literal

from .values import Section


class SeriesLayout(Section):
    period: Literal["month", "quarter"] | None = None
    term_unit: Literal["days", "months", "years"] | None = None
    rate_unit: Literal["percent", "fraction"] | None = None
    compounding: Literal["yearly", "simple_360", "continuous"] | None = None
    curve_date: date | None = None
