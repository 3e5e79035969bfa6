"""The columns of a select table, and what their names say of its ages."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tarifa.load.readers.values.headers import meaning
from tarifa.load.readers.values.spellings import key, spelling

_DURATION = re.compile(r"(?:(?:durations?|duracion|dur|year|ano|d) ?)?([0-9]{1,2})(?: 0)?")
_BRACKETS = re.compile(r"(?:1,?000)?q_?\[x(?:-([0-9]+))?\](?:\+([0-9]+))?")
_ULTIMATE = ("ultimate", "ult", "ultima", "ultimo", "final")
_ISSUE = re.compile(r"iss(ue)? ?age|(entry|select) age|age at (issue|entry|selection)")
_ATTAINED = re.compile(r"att(ained|d)? ?age|ult(imate)? age|edad (alcanzada|actual)")


class Select(NamedTuple):
    years: tuple[int, ...]
    """The positions of the select years, in order."""
    ultimate: int
    select_ages: str | None = None
    ultimate_ages: str | None = None
    """Each is issue or attained, if the notation tells."""
    doubtful: bool = False
    """Whether publishers head both layouts like this."""


def age_meant(header: str) -> str | None:
    """issue, attained or None."""
    if meaning(header) == "issue_age" or _ISSUE.match(spelling(header)):
        return "issue"
    later = re.fullmatch(r"x\+[0-9]+", header.replace(" ", "").lower())
    return "attained" if later or _ATTAINED.match(spelling(header)) else None


def select_columns(header: Sequence[str]) -> Select | None:
    """The years 1, 2, ... and `ultimate`; q[x], q[x]+1 and qx+2; or q[x], q[x-1]+1 and qx."""
    names = [name.replace(" ", "").replace("\N{MINUS SIGN}", "-").lower() for name in header]
    numbered = {
        n: int(m[1]) for n, name in enumerate(header) if (m := _DURATION.fullmatch(spelling(name)))
    }
    brackets = {n: m for n, name in enumerate(names) if (m := _BRACKETS.fullmatch(name))}
    years = {n: year for n, year in numbered.items() if not names[n].endswith("+")}
    select_ages = None
    if not years:
        years = {n: int(m[2] or 0) for n, m in brackets.items()}
        if any(m[1] for m in brackets.values()):
            if any(m[1] != m[2] for m in brackets.values()):
                return None
            select_ages = "attained"
        else:
            select_ages = "issue"
    first = min(years.values(), default=2)
    if first > (0 if select_ages else 1) or sorted(years.values()) != list(
        range(first, first + len(years))
    ):
        return None
    order = tuple(sorted(years, key=years.__getitem__))
    others = {n: key(name).removeprefix("1000") for n, name in enumerate(header) if n not in years}
    for last, ultimate_ages, doubtful in [
        ([n for n in others if meaning(header[n]) in _ULTIMATE], None, False),
        ([n for n in others if others[n] == f"qx{len(years)}"], "issue", False),
        ([n for n in others if others[n] == "qx"], "attained", not select_ages),
        ([n for n in others if n in numbered], None, True),
    ]:
        if len(last) == 1:
            return Select(order, last[0], select_ages, ultimate_ages, doubtful)
    return None
