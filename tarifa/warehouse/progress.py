"""What long work says about how far it has got. The command line decides how to show it."""

import logging
from collections.abc import Collection, Iterator
from typing import NamedTuple, TypeVar

from tarifa.messages import Later, tr

Item = TypeVar("Item")

progress = logging.getLogger("tarifa.progress")
"""Lines for the user are logged at INFO and above, and each `Activity` at DEBUG."""

_STAGES = {
    "load": Later("load"),
    "quality": Later("quality"),
    "studies": Later("studies"),
    "assumptions": Later("assumptions"),
    "pricing": Later("pricing"),
    "reserves": Later("reserves"),
    "adequacy": Later("adequacy"),
    "publish": Later("publish"),
}


def stage_name(stage: str) -> str:
    return _STAGES[stage].say()


class Activity(NamedTuple):
    """What is being done now. `total` is None if it has no parts to count."""

    name: str
    done: int = 0
    total: int | None = None

    def __str__(self) -> str:
        if self.total is None:
            return self.name
        return tr("{name}: {done:,} of {total:,}", name=self.name, done=self.done, total=self.total)


def working_on(name: str, done: int = 0, total: int | None = None) -> None:
    progress.debug(Activity(name, done, total))


def counted(items: Collection[Item], name: str) -> Iterator[Item]:
    """The items, with a count of those done, such as "plans: 120 of 300"."""
    for done, item in enumerate(items):
        working_on(name, done, len(items))
        yield item
