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
    policies: str | None = None
    """Or a query of the `policy_id` whose reserves it bears on."""


def of_policies(table: Table, rows: str, message: Later) -> Caution:
    """Counts the policies that are in `rows`, and bears on their reserves."""
    count = f"select count(distinct policy_id) from {rows}"
    return Caution(table, count, message, policies=f"select policy_id from {rows}")


def warn_of(build: Build, table: Table, cautions: Iterable[Caution]) -> None:
    for caution in cautions:
        if caution.table is table and (found := build.scalar(caution.query)):
            if "{plans}" in caution.message.key:
                message = caution.message.say(plans=listed(found))
            else:
                shown = listed(found) if isinstance(found, list) else found
                message = caution.message.say(found=shown)
            amount = build.scalar(caution.at_stake) if caution.at_stake else None
            build.warn(table, message, amount, caution.policies)
