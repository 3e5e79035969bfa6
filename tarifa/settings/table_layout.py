"""The keys of a section of `files` that say how a mortality table is laid out."""

from typing import Literal

from .values import Section


class TableLayout(Section):
    per_thousand: bool | None = None
    survivors: bool | None = None
    select_ages: Literal["issue", "attained"] | None = None
    ultimate_ages: Literal["issue", "attained"] | None = None
    age_groups: Literal["central", "first", "none"] | None = None
