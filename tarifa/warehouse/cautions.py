"""Warnings on the tables that dbt builds, each found by a query."""

from collections.abc import Iterable
from typing import NamedTuple

from .build import Build
from .declarations import Table


class Caution(NamedTuple):
    table: Table
    query: str
    """Gives one value, which is empty, false or 0 if there is nothing to say."""
    message: str
    """The value fills its gap."""


def warn_of(build: Build, table: Table, cautions: Iterable[Caution]) -> None:
    for caution in cautions:
        if caution.table is table and (found := build.scalar(caution.query)):
            build.warn(table, caution.message.format(found))
