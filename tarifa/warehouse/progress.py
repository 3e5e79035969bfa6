"""What long work says about how far it has got. The command line decides how to show it."""

import logging
from collections.abc import Collection, Iterator
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")

progress = logging.getLogger("tarifa.progress")
"""Lines for the user are logged at INFO and above, and each `Activity` at DEBUG."""


class Activity(NamedTuple):
    """What is being done now. `total` is None if it has no parts to count."""

    name: str
    done: int = 0
    total: int | None = None

    def __str__(self) -> str:
        return self.name if self.total is None else f"{self.name}: {self.done:,} of {self.total:,}"


def working_on(name: str, done: int = 0, total: int | None = None) -> None:
    progress.debug(Activity(name, done, total))


def counted(items: Collection[Item], name: str) -> Iterator[Item]:
    """The items, with a count of those done, such as "plans: 120 of 300"."""
    for done, item in enumerate(items):
        working_on(name, done, len(items))
        yield item
