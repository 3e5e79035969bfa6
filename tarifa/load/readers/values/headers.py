"""Which of a file's columns holds each of a kind's, and in what unit."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from tarifa.errors import DataError, nearest, suggestion
from tarifa.load.readers.formats.sheet import Sheet
from tarifa.load.readers.source import Reading, Source
from tarifa.messages import joined, tr
from tarifa.warehouse.declarations import Column

from .spellings import DOUBTFUL, HEADERS, MORE_HEADERS, MORE_STAND_INS, STAND_INS, key, spelling

_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_UNIT = re.compile(r"(?i)[ _]*(‰|%|\$|\b(por mil|al millar|per (thousand|mille|1,?000)|mxn)\b)")
_OF_A_LEDGER = (
    r"\b(cargos?|abonos?|debe|haber|debits?|credits?|mes|month|gastos?|expenses?)\b"
    r"|^(investment )?(costs?|costos?)\b(?! cent)"
)
_SCALES = {r"\b(millones|millions?|mdp)\b": 1e6, r"\b(miles|thousands|000s?)\b": 1e3}


@dataclass(frozen=True)
class Found:
    column: Column
    position: int
    header: str


@lru_cache(maxsize=4096)
def meaning(header: str) -> str:
    """The name that a header stands for, without any unit, or else its own `key`."""
    bare = key(_UNIT.sub("", _BRACKETS.sub(" ", header)))
    return HEADERS.get(bare, bare)


def candidates(source: Source, cells: Sequence[str], column: Column) -> list[int]:
    """The positions of the best names for the column."""
    given = source.options.columns.get(column.header) or column.label
    if given is not None:
        return [n for n, cell in enumerate(cells) if cell and key(cell) == key(given)]
    if column.on_request and not (source.options.is_declared or source.options.stated_header):
        return []
    taken = {key(name) for name in (*source.options.ignore, *source.options.columns.values())}
    meanings = ["" if key(cell) in taken else meaning(cell) for cell in cells]
    stand_ins = STAND_INS.get(column.name, ())
    if source.options.is_declared:
        meanings = [MORE_HEADERS.get(meant, meant) for meant in meanings]
        stand_ins += MORE_STAND_INS.get(column.name, ())
    for name in (column.name, *stand_ins):
        if positions := [n for n, meant in enumerate(meanings) if meant == name]:
            return positions
    return []


def count_names(source: Source, columns: Sequence[Column], cells: Sequence[str]) -> int:
    return sum(bool(candidates(source, cells, column)) for column in columns)


def match(sheet: Sheet, columns: Sequence[Column], reading: Reading) -> list[Found]:
    source, header, line = sheet.source, sheet.header, sheet.header_line
    options, names = source.options, [column.header for column in columns]
    for name in {*options.columns, *options.codes, *options.scales} - set(names):
        raise source.fault(
            tr(
                "company.toml maps '{name}', which is no column of its kind; {hint}",
                name=name,
                hint=suggestion(name, names),
            )
        )
    found, absent = [], []
    for column in columns:
        positions = candidates(source, header, column)
        if len(positions) > 1:
            twins = joined(f"'{header[n]}'" for n in positions)
            advice = source.header_advice(column.header)
            raise source.fault(
                tr(
                    "{headers} could each be {column}. Remove one. Or: {advice}",
                    headers=twins,
                    column=column.header,
                    advice=advice,
                ),
                line,
            )
        if not positions:
            absent.append(column)
            continue
        found.append(Found(column, positions[0], header[positions[0]]))
        if (
            column.name,
            meaning(found[-1].header),
        ) in DOUBTFUL and column.name not in source.options.columns:
            confirm = source.advice("columns", f'{{ {column.name} = "{found[-1].header}" }}')
            reading.warn_of_header(
                tr(
                    "'{header}' is read as {column}. To confirm it: {advice}",
                    header=found[-1].header,
                    column=column.name,
                    advice=confirm,
                )
            )
    _ask_about_premiums(sheet, found)
    _check_the_rest(sheet, found, absent, reading)
    return found


def _ask_about_premiums(sheet: Sheet, found: list[Found]) -> None:
    """Beside a frequency, a bare "premium" is as likely to be one instalment as a year's."""
    source, headers = sheet.source, {item.column.name: item.header for item in found}
    header = headers.get("annual_premium", "")
    in_doubt = meaning(header) == "premium" and "annual_premium" not in source.options.columns
    if (
        in_doubt
        and source.options.is_declared
        and "frequency" in {*headers, *source.options.values}
    ):
        either = tr(
            '{{ instalment = "{header}" }} or {{ annual_premium = "{header}" }}', header=header
        )
        advice = source.advice("columns", either)
        cause = tr(
            "'{header}' could be one instalment or a year's premium. {advice}",
            header=header,
            advice=advice,
        )
        raise source.fault(cause, sheet.header_line)


def _questions(source: Source, unused: Sequence[str], absent: Sequence[Column]) -> dict[str, str]:
    """For each unused header that looks as if it would change a figure, what to ask."""
    found: dict[str, str] = {}
    for header in unused:
        words = spelling(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
        meant = MORE_HEADERS.get(meaning(header), meaning(header))
        like = [c for c in absent if c.hints and c.name == meant]
        like += [c for c in absent if c.hints and re.search(c.hints, words)]
        if like:
            either = tr(
                '{{ {column} = "{header}" }}, or ignore = "{header}",',
                column=like[0].name,
                header=header,
            )
            found[header] = tr(
                "is '{header}' the {column}? That would change the figures, and it is not read. "
                "{advice}",
                header=header,
                column=like[0].name,
                advice=source.advice("columns", either),
            )
    return found


def _questions_of_a_yearly_file(source: Source, unused: Sequence[str]) -> dict[str, str]:
    return {
        header: tr(
            "does '{header}' change the amounts? It is not read, as the file is taken for a yearly "
            "one. Allow for it in the amounts, or give a monthly file of expenses or investments a "
            "`path`. Or: {advice}",
            header=header,
            advice=source.advice("ignore", json.dumps(header, ensure_ascii=False)),
        )
        for header in unused
        if re.search(_OF_A_LEDGER, spelling(header))
    }


def _check_the_rest(
    sheet: Sheet, found: list[Found], absent: list[Column], reading: Reading
) -> None:
    """A column named almost like a missing one is refused, as a likely typing error."""
    source, used = sheet.source, {item.position for item in found}
    ignored = {key(name) for name in source.options.ignore}
    unused = [
        h for n, h in enumerate(sheet.header) if h and n not in used and key(h) not in ignored
    ]
    wanted = {column.header for column in absent if not column.on_request}
    spellings = {name: meant for name, meant in HEADERS.items() if meant in wanted}
    for header in unused:
        if close := nearest(key(header), spellings, cutoff=0.9):
            advice = source.advice(
                "columns",
                tr(
                    '{{ {column} = "{header}" }}, or ignore = "{header}",',
                    column=spellings[close],
                    header=header,
                ),
            )
            cause = tr(
                "unknown column '{header}'; did you mean '{name}'? {advice}",
                header=header,
                name=spellings[close],
                advice=advice,
            )
            raise source.fault(cause, sheet.header_line)
    named = source.options.columns
    given = {item.column.name for item in found} | source.options.values.keys()
    needed = (c for c in absent if (c.required and given.isdisjoint(c.alternatives)) or c.label)
    if missing := list(
        dict.fromkeys(c.header for c in (*needed, *(c for c in absent if c.header in named)))
    ):
        advice = source.header_advice(missing[0])
        cause = tr(
            "no column named {missing}. {columns} {advice}",
            missing=", ".join(named.get(m, m) for m in missing),
            columns=sheet.say_columns(),
            advice=advice,
        )
        raise source.fault(cause, sheet.header_line)
    questions = _questions(source, unused, absent)
    if "year" in given and "month" not in {c.name for c in (*absent, *(i.column for i in found))}:
        questions |= _questions_of_a_yearly_file(source, unused) if "month" not in given else {}
    if questions and source.options.is_declared:
        raise DataError(
            "\n".join(str(source.fault(q, sheet.header_line)) for q in questions.values())
        )
    reading.warnings += questions.values()
    unasked = set(unused) - questions.keys()
    reading.warn_of_unused(
        [sheet.column_name(n) for n, h in enumerate(sheet.header) if h in unasked and n not in used]
    )


def money_scale(sheet: Sheet, header: str) -> float:
    """Thousands or millions are taken from a header. A title's word does not say which columns."""
    source = sheet.source
    if source.options.scale:
        return source.options.scale
    for pattern, scale in _SCALES.items():
        if re.search(pattern, spelling(header)):
            return scale
    if said := re.search(
        r"\b(en (miles|millones)|(miles|millones) de|in (thousands|millions))\b", sheet.title
    ):
        advice = source.advice("scale", tr("1000 (or 1e6, or 1 if the amounts are whole)"))
        raise source.fault(tr("its title says '{words}'. {advice}", words=said[0], advice=advice))
    return 1.0
