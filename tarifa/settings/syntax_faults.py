"""A TOML syntax error, in the user's language. tomllib gives nothing but its English text."""

import re
from tomllib import TOMLDecodeError

from tarifa.messages import Later, tr

_PLACE = re.compile(r"(?s)(.*) \(at (?:line (\d+), column (\d+)|end of document)\)")  # english
# The first that fits is used.
_CAUSES = (
    Later("Invalid statement"),
    Later("Expected newline or end of document after a statement"),
    Later("Expected ']' at the end of a table declaration"),
    Later("Expected ']]' at the end of an array declaration"),
    Later("Expected '=' after a key in a key/value pair"),
    Later("Expected {text}"),
    Later("Found invalid character {text}"),
    Later("Illegal character {text}"),
    Later("Cannot declare {text} twice"),
    Later("Cannot overwrite a value"),
    Later("Cannot mutate immutable namespace {text}"),
    Later("Cannot redefine namespace {text}"),
    Later("Duplicate inline table key {text}"),
    Later("Invalid initial character for a key part"),
    Later("Unclosed array"),
    Later("Unclosed inline table"),
    Later("Unescaped '\\' in a string"),
    Later("Invalid hex value"),
    Later("Escaped character is not a Unicode scalar value"),
    Later("Unterminated string"),
    Later("Invalid date or datetime"),
    Later("Invalid value"),
)


def syntax_fault(error: TOMLDecodeError) -> str:
    if not (place := _PLACE.fullmatch(str(error))):
        return _cause(str(error))
    text, line, column = place.groups()
    if line is None:
        return tr("{cause} (at end of document)", cause=_cause(text))
    return tr(
        "{cause} (at line {line}, column {column})", cause=_cause(text), line=line, column=column
    )


def _cause(text: str) -> str:
    for cause in _CAUSES:
        pattern = re.escape(cause.key).replace(re.escape("{text}"), "(?P<text>.+)")
        if found := re.fullmatch(pattern, text):
            return cause.say(**found.groupdict())
    return tr("Invalid syntax")
