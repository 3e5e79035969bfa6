"""What a series of rows leaves open: the meaning of its columns, its codes and its conventions."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from tarifa.errors import DataError
from tarifa.load.readers import KINDS
from tarifa.load.readers.source import Reading
from tarifa.load.readers.values.conversion import NO_VALUE, Converter
from tarifa.load.readers.values.headers import Found, candidates, meaning
from tarifa.load.readers.values.spellings import CODES, key, spelling
from tarifa.messages import Later, tr, trn
from tarifa.warehouse.declarations import Column

from .advice import Advice, NotingSource
from .column_meanings import described
from .series import Series, name_of
from .toml_lines import choice, comment, dotted, question, quoted

OR_IGNORE = Later("If it is not to be read, delete the line and add the column to `ignore`.")
_CONVENTIONS = {
    "date_order": ('"day_first"', '"month_first"', '"year_first"'),
    "decimal": ('"."', '","'),
    "scale": ("1", "1000", "1e6"),
    "per_thousand": ("true", "false"),
    "incremental": ("true", "false"),
}
_ITEMS = ("expenses", "commissions", "premiums", "claims", "surrenders", "maturities", "ignore")
_CURRENCIES = ("MXN", "USD", "UDI", "EUR")

Doubt = tuple[str, Advice | None]
"""A line of a reader's error, and the advice that it gives."""


def listing_lines(series: Series) -> Iterator[str]:
    yield "ignore = []"
    kind, source = KINDS[series.kind], series.sheets[0].source
    if kind.monthly and set(map(name_of, series.header)) & {"month", "date", "debit"}:
        kind = kind.monthly
        yield from _accounts(series)
    columns = kind.columns
    options = {column: candidates(source, series.header, column) for column in columns}
    found = {column: positions[0] for column, positions in options.items() if positions}
    used = {position for positions in options.values() for position in positions}
    unused = [h for n, h in enumerate(series.header) if h and n not in used]
    # A lone month column holds months such as 2025-03, and so gives the year too.
    given, asked = {"date" if c.name == "month" else c.name for c in found}, set()
    for column, positions in options.items():
        headers = [series.header[n] for n in positions]
        if not headers and column.hints:
            headers = [h for h in unused if re.search(column.hints, _words(h))]
            unused = [h for h in unused if h not in headers]
        is_needed = column.required and given.isdisjoint(column.alternatives)
        if lines := _about_column(column, headers, is_known=bool(positions), is_needed=is_needed):
            asked.add(column.name)
            yield from lines
    yield from _units(series, asked | {column.name for column in found}, asked)
    for column, position in found.items():
        yield from _codes(series, column, position)
    yield from _conventions(series, found)
    if unused:
        names = (series.sheets[0].column_name(series.header.index(h)) for h in unused)
        yield from comment(tr("These columns are not read: {columns}.", columns=", ".join(names)))


def _words(header: str) -> str:
    return spelling(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))


def _about_column(
    column: Column, headers: list[str], *, is_known: bool, is_needed: bool
) -> list[str]:
    name, setting = column.name, dotted("columns", column.name)
    if not headers:
        is_missing = is_needed and name != "extract_date"
        return (
            choice(tr("Which column is {name}?", name=name), setting, tr('"HEADER"'))
            if is_missing
            else []
        )
    header, about = headers[0], described(column)
    if len(headers) > 1:
        text = tr("Which column is {about}? Add the others to `ignore`.", about=about)
        return choice(text, setting, *map(quoted, headers))
    if name == "annual_premium" and meaning(header) == "premium":
        answers = (f"columns.{meant} = {quoted(header)}" for meant in ("instalment", name))
        return question(
            tr("Is {header} one instalment, or a year's premium?", header=header), setting, *answers
        )
    if name == "issue_age" and meaning(header) == "age":
        text = tr(
            "Is {header} the age at issue, before any setback, and not today's age?", header=header
        )
        return choice(f"{text} {OR_IGNORE}", setting, quoted(header))
    return (
        []
        if is_known
        else choice(
            tr("Is {header} {about}? {or_ignore}", header=header, about=about, or_ignore=OR_IGNORE),
            setting,
            quoted(header),
        )
    )


def _units(series: Series, given: set[str], asked: set[str]) -> Iterator[str]:
    if "extra_mortality" in given:
        text = tr(
            "Is the extra mortality in percent (50 for half as much again: 0.01), or a fraction "
            "(0.5: 1)? If that column is ignored, delete the line."
        )
        yield from choice(text, "scales.extra_mortality", "0.01", "1")
    if "instalment" in given or "annual_premium" in asked:
        text = tr(
            "Do the instalments include the surcharge for paying so? For yearly premiums, false."
        )
        yield from choice(text, "surcharged", "true", "false")
        if "frequency" not in given:
            text = tr(
                "How many instalments are there in a year? For yearly premiums, delete the line."
            )
            yield from choice(text, "values.frequency", "12", "1")


def counted(code: str, count: int) -> str:
    rows = trn("{count:,} row", "{count:,} rows", count)
    return f"{code} ({rows})"


def _codes(series: Series, column: Column, position: int) -> Iterator[str]:
    name, allowed = column.name, [str(value) for value in column.values or ()]
    if name == "currency":
        allowed = list(_CURRENCIES)
    if not allowed:
        return
    spellings = CODES.get(name, {}) | {key(value): value for value in allowed}
    allowed += ["ignore"] * (name == "movement")
    unknown = {
        code: about
        for code, about in series.described_codes(position).items()
        if key(code.removesuffix(".0")) not in spellings and code.lower() not in NO_VALUE
    }
    if unknown:
        yield from comment(tr("A {name} is one of {values}.", name=name, values=", ".join(allowed)))
    for code, (count, text) in unknown.items():
        asked = tr(
            "What is {header} {code}?",
            header=series.header[position],
            code=counted(code, count),
        )
        yield from choice(
            asked, dotted("codes", name, code), quoted(spellings.get(key(text), "..."))
        )


def _accounts(series: Series) -> Iterator[str]:
    accounts = series.described_codes(series.position("account"))
    if accounts:
        yield from comment(
            tr('An account is one of {items}. "55*" stands for a prefix.', items=", ".join(_ITEMS))
        )
    for code, (count, _) in accounts.items():
        asked = tr("What is account {code}?", code=counted(code, count))
        yield from choice(asked, dotted("accounts", code), '"..."')


def _conventions(series: Series, found: Mapping[Column, int]) -> Iterator[str]:
    """The doubts that the reader itself would raise."""
    doubts: list[Doubt] = []
    for sheet, rows in zip(series.sheets, series.samples, strict=True):
        cells = {
            Found(column, n, sheet.header[n]): {row[n]: line for line, row in rows if row[n]}
            for column, n in found.items()
            if column.name == "sex" or (column.type != "VARCHAR" and column.name != "month")
        }
        source = NotingSource(**vars(sheet.source))
        try:
            Converter(replace(sheet, source=source), Reading("", ""), cells).convert_all()
        except DataError as error:
            doubts += doubts_of(error, source)
    yield from readers_questions(doubts)


def doubts_of(error: DataError, source: NotingSource) -> list[Doubt]:
    return [(line, source.advice_in(line)) for line in str(error).splitlines()]


def readers_questions(doubts: Iterable[Doubt]) -> Iterator[str]:
    """One for each setting that the readers' errors ask for."""
    asked: dict[str, tuple[str, str]] = {}
    for doubt, advice in doubts:
        if advice:
            asked.setdefault(advice.setting, (doubt.partition(advice.text)[0], advice.values))
        else:
            yield from comment(doubt)
    for setting, (text, values) in asked.items():
        if setting == "codes":
            yield from choice(text, "codes.sex.M", '"male"', '"female"')
        else:
            yield from choice(text, setting, *_CONVENTIONS.get(setting, [values]))
