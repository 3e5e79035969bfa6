"""Puts the valuation date where a query says `:as_of`, but not in its comments or quoted text."""

import re
from collections.abc import Iterator

_TOKEN = re.compile(
    r"""--[^\n]*|/\*|[eE]'(?:\\.|''|[^'\\])*'|'[^']*'|"[^"]*"|`[^`]*`
    |\$(?P<tag>(?:[^\W\d]\w*)?)\$.*?\$(?P=tag)\$
    |::|(?<!\w):[^\W\d]\w*|\w[\w$]*|[<>=!]+|\s+|.""",
    re.DOTALL | re.VERBOSE,
)
_ESCAPED_COLON = re.compile(r"\\(:\w*)(?![:\w])")
"""SQLAlchemy's way to write a colon that starts no parameter. None is needed, but it is taken."""
_ARITHMETIC = {"::", "+", "-", "*", "/", "|", "at", "collate"}


def with_date(query: str, day: str, end_of_day: str, *, nested_comments: bool = False) -> str:
    """`day` and `end_of_day` are SQL. The second goes where the first would cut off the day's
    own times, as in `x <= :as_of`, `x > :as_of` and `x between y and :as_of`."""
    tokens = list(_tokens(query, nested_comments))
    places = [n for n, token in enumerate(tokens) if not re.match(r"\s|--|/\*", token)]
    while places and tokens[places[-1]] == ";":
        tokens[places.pop()] = ""
    words = ["", *_upper_bounds_marked([tokens[n].lower() for n in places]), ""]
    for place, before, after in zip(places, words, words[2:], strict=False):
        if tokens[place] == ":as_of":
            is_bound = before in ("<=", ">") or after in (">=", "<")
            tokens[place] = end_of_day if is_bound and not {before, after} & _ARITHMETIC else day
    return _ESCAPED_COLON.sub(r"\1", "".join(tokens))


def _tokens(query: str, nested_comments: bool) -> Iterator[str]:
    start = 0
    while token := _TOKEN.match(query, start):
        end = _comment_end(query, start, nested_comments) if token[0] == "/*" else token.end()
        yield query[start:end]
        start = end


def _comment_end(query: str, start: int, nested: bool) -> int:
    depth = 1
    for mark in re.compile(r"\*/|/\*" if nested else r"\*/").finditer(query, start + 2):
        depth += 1 if mark[0] == "/*" else -1
        if not depth:
            return mark.end()
    return len(query)


def _upper_bounds_marked(words: list[str]) -> Iterator[str]:
    """The `and` of a `between` becomes `<=`, which is what it means."""
    depth, waiting = 0, list[int]()
    for word in words:
        depth += (word == "(") - (word == ")")
        if word == "between":
            waiting.append(depth)
        if word == "and" and waiting[-1:] == [depth]:
            waiting.pop()
            yield "<="
        else:
            yield word
