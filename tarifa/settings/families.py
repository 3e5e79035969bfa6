"""One entry that declares a plan for each of several terms."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator

from tarifa.messages import Later, tr

_FORM = Later('give years, or ages written as "to 65": in a list, or in a table by plan code')


def _span(term: object) -> tuple[int, bool]:
    """The number, and whether it is an age."""
    match = re.fullmatch(r"(to )?([0-9]{1,3})", str(term))
    if not (match and 1 <= int(match[2]) <= 130 and isinstance(term, str) == bool(match[1])):
        raise ValueError(_FORM.say())
    return int(match[2]), bool(match[1])


def _checked(terms: object) -> object:
    if not terms or not isinstance(terms, list | dict):
        raise ValueError(_FORM.say())
    spans = [_span(term) for term in (terms.values() if isinstance(terms, dict) else terms)]
    if isinstance(terms, list) and len(set(spans)) < len(spans):
        raise ValueError(tr("a term is listed twice"))
    return terms


Terms = Annotated[Any, AfterValidator(_checked)]


def members(code: str, terms: Terms, premium_terms: Terms) -> dict[str, dict[str, int | None]]:
    """Each plan's code, with the keys that set it apart. A list names them TEMP05, TEMP_TO65."""
    listed, prefix = (terms, "") if terms else (premium_terms, "premium_")
    if not listed:
        return {code: {}}
    named = listed.items() if isinstance(listed, dict) else ((None, term) for term in listed)
    found = {}
    for name, term in named:
        number, is_age = _span(term)
        name = name or (f"{code}_TO{number}" if is_age else f"{code}{number:02}")
        found[name] = {f"{prefix}terms": None, prefix + ("to_age" if is_age else "term"): number}
    return found
