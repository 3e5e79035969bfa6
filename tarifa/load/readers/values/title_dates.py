"""The day at which a title says that its file was cut off. The day of printing is not that."""

# english: all, as these are the words of titles

import re
import unicodedata
from collections.abc import Iterator, Sequence
from datetime import date

from tarifa.load.readers.source import Row, shown

from .dates import month_end, month_number, parse_date, parse_period

_OF = r"[-/., ]*(?:(?:del?|of)[ ])?"
_YEAR = r"(?:19|20)[0-9]{2}"
_DAY = r"[0-9]{1,2}(?:st|nd|rd|th)?"
_DATE = re.compile(
    rf"""(?<![0-9a-z])(?=(?P<text>
        [0-9]{{1,4}}[-/.][0-9]{{1,2}}[-/.][0-9]{{1,4}} | [0-9]{{8}}
        | {_DAY}{_OF}[a-z]{{3,10}}{_OF}{_YEAR} | {_DAY}[-/][a-z]{{3}}[-/][0-9]{{2}}
        | [a-z]{{3,10}}[.]?[ ]{_DAY},?[ ]{_YEAR}
        | [a-z]{{3,10}}{_OF}{_YEAR} | {_YEAR}[-/]?[01][0-9] | [01]?[0-9][-/]{_YEAR}
    )(?![0-9]))""",
    re.VERBOSE,
)
_SPANISH = r"al?|hasta|corte|cierre|valuacion|vigor"
_CUT_OFF = re.compile(
    rf"\b(?:(?P<spanish>{_SPANISH})|as of|as at|at|to|through|thru|until|ended|ending|cut ?off|"
    r"valuation|extract|in force(?: on)?)(?: (?:del?|el|dia|the|date))*$"
)
_OF_THE_MONTH = re.compile(
    r"(?:^|\b(?:mes|periodo|month|period|cartera|polizas|vigentes|vigor|movimientos|endosos|"
    r"siniestros|reportados|policies|movements|claims))(?: (?:del?|en|for|of))*$"
)
_OF_SOMETHING_ELSE = re.compile(
    r"\b(?:impres|generad|elaborad|exportad|emitid|emision|consulta|ejecu|cread|venc|cambio|ocurrid|"
    r"print|generated|exported|created|run\b|issued|matur|expir|rates?\b|occurr|pagad|paid)\w*"
    r"(?: (?:del?|desde|el|entre|from|on|between))?(?: (?:al?|hasta|as of|as at|at|to|until))?"
    r"(?: (?:el|dia|the))*$"
)
_RANGE = re.compile(r" ?(?:-|al?|hasta(?: el)?|y(?: el)?|to|through|thru|and) ?")
_GOES_ON = re.compile(r"\W*(?:en adelante|a la fecha|onwards?|to date)")


def cut_off_dates(titles: Sequence[Row], order: str | None = None) -> set[date]:
    """Every day that the titles can mean. A month stands for its last day."""
    return {day for _, cells in titles for day in _of_line(_plain(cells), order)}


def _plain(cells: Sequence[str]) -> str:
    text = unicodedata.normalize("NFKD", " ".join(map(shown, cells)).replace("\u2013", "-"))
    return " ".join(text.encode("ascii", "ignore").decode().lower().split())[:1000]


def _of_line(text: str, order: str | None) -> Iterator[date]:
    end, is_other = 0, False
    for found in _DATE.finditer(text):
        days, month = parse_date(found["text"]), _month(found["text"])
        if found.start() < end or not (days or month):
            continue
        before = text[end : found.start()]
        ends_a_range = bool(end and _RANGE.fullmatch(before))
        words, end = " ".join(re.findall("[a-z]+", before)), found.end("text")
        is_other = is_other if ends_a_range else bool(_OF_SOMETHING_ELSE.search(words))
        cue = _CUT_OFF.search(words)
        if is_other or _GOES_ON.match(text, end):
            continue
        if days and (cue or ends_a_range):
            meant = order or ("day_first" if cue and cue["spanish"] else "")
            yield from [days[meant]] if meant in days else days.values()
        elif month and not days and (cue or ends_a_range or _OF_THE_MONTH.search(words)):
            yield month


def _month(text: str) -> date | None:
    name = re.match("[a-z]+", text)
    period = parse_period(text) if not name or month_number(name[0]) else None
    return month_end(*period[:2]) if period and period[2] in ("month", "either") else None
