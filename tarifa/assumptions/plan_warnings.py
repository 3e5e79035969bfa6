"""Give each warning once, for all the plans that draw it."""

from collections.abc import Iterable

from tarifa.messages import Later, listed
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table


def warn_of_plans(build: Build, table: Table, found: Iterable[tuple[str, Later]]) -> None:
    """From pairs of a plan and a warning with the gap `{plans}`.

    `Build.warn` would merge them too, but with several queries for each plan.
    """
    alike: dict[str, tuple[Later, list[str]]] = {}
    for code, warning in found:
        alike.setdefault(warning.say(plans=""), (warning, []))[1].append(code)
    for warning, codes in alike.values():
        build.warn(table, warning.say(plans=listed(dict.fromkeys(codes))))
