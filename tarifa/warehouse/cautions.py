"""Warnings on the tables that dbt builds, each found by a query."""

from collections.abc import Iterable
from typing import NamedTuple

from tarifa.messages import Later, listed

from .build import Build
from .declarations import Table

COUNT_AND_PLACE = "select count(*) || ' (' || min(file || ':' || line) || ')'"
"""Starts a query of an input: how many rows, and where one is. With none, it is empty."""


class Caution(NamedTuple):
    table: Table
    query: str
    """Gives one value, which is empty, false or 0 if there is nothing to say."""
    message: Later
    """The value fills its gap `{found}`. A list fills `{plans}` instead, if the gap is so named."""
    at_stake: str | None = None
    """A query for the amount that it bears on, in the reporting currency."""


def warn_of(build: Build, table: Table, cautions: Iterable[Caution]) -> None:
    for caution in cautions:
        if caution.table is table and (found := build.scalar(caution.query)):
            if "{plans}" in caution.message.key:
                message = caution.message.say(plans=listed(found))
            else:
                shown = listed(found) if isinstance(found, list) else found
                message = caution.message.say(found=shown)
            amount = build.scalar(caution.at_stake) if caution.at_stake else None
            build.warn(table, message, at_stake=None if amount is None else abs(amount))
