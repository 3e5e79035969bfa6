"""What the program that wrote a file says in it: how many rows it wrote, or that it failed."""

# english: all, as these are other programs' words

import re
from collections.abc import Sequence

from tarifa.load.readers.source import shown

_ERRORS = re.compile(
    r"""\W*(?:
        (?P<oracle>(?:ORA|TNS|SP2)-[0-9]{4,5})\s*:
        | (?P<sql_server>(?:Msg|Mens\.?|Mensaje)\s*[0-9]{1,6})\W*(?:Level|Nivel)
        | (?P<db2>SQL(?!310[45])[0-9]{4,5}[NC]|DB2[0-9]{4}E)\b
        | (?:DSNT408I\s*)?(?P<state>SQLCODE\s*[=:]\s*-[0-9]{1,5}|SQLSTATE\s*[=:]\s*(?!0[012])\w{5})
        | (?:mysql\w*:\s*)?(?P<mysql>ERROR\s*[0-9]{4})\s*(?:[(:]|at\b)
        | (?:(?:psql|sqlcmd)\S*\s*)?(?:ERROR|FATAL|PANIC)\s*
            (?:(?:at|en)\b[^:]*)?:(?!\W*(?:0|none|ninguno)\W*$)
        | server\s*closed\s*the\s*connection | connection\s*to\s*server\s*was\s*lost
        | (?:the\s*)?query\s*was\s*cancell?ed
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_NUMBER = r"(?P<count>[0-9]{1,3}(?:[,.' ][0-9]{3})+|[0-9]{1,12})(?:\.0)?"
_ROWS = r"(?:rows?|records?|lines|filas?|registros?|renglones|l[ií]neas)(?:\(s\))?"
_DONE = (
    r"(?:\s*(?:affected|selected|returned|fetched|retrieved|exported|copied|written|in\s*set|"
    r"en\s*total|(?:afect|seleccion|export|proces|copi|encontr)ad[ao]s?(?:\(s\))?|le[ií]d[ao]s))?"
)
_HOW_MANY = r"(?:(?:(?:gran|grand|sub)\s*)?total|n[uú]mero|n[uú]m|no|cantidad|number)\W*(?:de|of)?"
_LABELLED = re.compile(
    rf"\W*(?:{_HOW_MANY}\s*)?{_ROWS}{_DONE}\s*(?:count|totales)?[\s:=.]*{_NUMBER}\W*", re.IGNORECASE
)
_REPORTED = re.compile(
    rf"\W*(?:total\W*)?{_NUMBER}\s*{_ROWS}{_DONE}\W*(?:[0-9]+\s*warnings?\W*)?(?:[0-9.,]+\s*sec\W*)?",
    re.IGNORECASE,
)
_COPIED = re.compile(rf"COPY\s*{_NUMBER}")


def database_error(cells: Sequence[str]) -> str | None:
    """The code of the error that the row starts with, which is empty if it has none."""
    for text in _whole(cells):
        if found := _ERRORS.match(text):
            return next(filter(None, found.groups()), "")
    return None


def stated_counts(cells: Sequence[str], *, in_title: bool = False) -> list[int]:
    """The row's count of rows, in each way that it can be read. A comma may have cut it in two.

    Above the header, what a database reports is of some earlier statement.
    """
    filled = [shown(cell) for cell in cells if cell]
    patterns = [_LABELLED] if in_title else [_LABELLED, _REPORTED, _COPIED]
    texts = [",".join(cells).strip(","), *filled[:1], " ".join(filled[:2]), *_whole(cells)]
    found = (pattern.fullmatch(text) for text in texts for pattern in patterns)
    return list(dict.fromkeys(int(re.sub(r"\D", "", each["count"])) for each in found if each))


def _whole(cells: Sequence[str]) -> tuple[str, str]:
    """Fixed widths cut a line anywhere, even within a word."""
    filled = [shown(cell) for cell in cells if cell]
    return " ".join(filled)[:200], "".join(filled)[:200]
