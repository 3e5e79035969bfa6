"""The draft as a whole: the company's own keys, and a section for each series of files."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from tarifa.errors import DataError
from tarifa.load.file_tables import UNREADABLE
from tarifa.load.readers import KINDS, Source
from tarifa.load.readers.kinds.stated_values import date_in_name
from tarifa.load.readers.values.numbers import parse_number
from tarifa.load.readers.values.spellings import CODES, key
from tarifa.messages import Later, language, tr
from tarifa.settings.selling import SURCHARGE_KEYS
from tarifa.settings.written import UNANSWERED
from tarifa.warehouse.sql import connect, create_tables

from .advice import NotingSource
from .listing_questions import counted, doubts_of, listing_lines, readers_questions
from .plan_questions import catalogue_lines, plan_lines
from .series import NAMED, Series, find_series
from .toml_lines import choice, comment, question, quoted, section

_INDICES = ("inpc", "udi", "usd")
_LIKELY_INDICES = {"fix": "usd", "dolar": "usd", "tipocambio": "usd", "udis": "udi"}
_RENAME = Later(
    "If it is another kind of input, rename the section, as in [files.claims]. If it is no input, "
    "delete the section."
)


def survey(folder: Path) -> str:
    if not folder.is_dir():
        raise DataError(tr("{folder} is not a folder.", folder=folder))
    with connect() as connection:
        found = find_series(connection, folder)
    if not found:
        raise DataError(tr("{folder} holds no exports.", folder=folder))
    catalogue = next((series for series in found if series.kind == "plans"), None)
    found = [
        replace(s, kind="unknown", fault=tr("It looks like a second catalogue; a close reads one."))
        if s.kind == "plans" and s is not catalogue
        else s
        for s in found
    ]
    books = [series for series in found if series.kind in ("extracts", "policies")]
    lines, taken = list(_head(folder, books)), Counter[str]()
    for series in sorted(
        found, key=lambda s: (s.kind in ("headerless", "unknown"), s not in books)
    ):
        lines += _sections(folder, series, found, taken)
    lines += plan_lines(books, catalogue)
    if any(line.startswith("surcharged =") for line in lines):
        lines += _surcharges(books)
    return "\n".join([*lines, *_cost_centers(found)])


def _head(folder: Path, books: Sequence[Series]) -> Iterator[str]:
    yield from comment(
        tr(
            "A draft. Save it as company.toml beside the files. Under each QUESTION, replace the "
            "line that holds {unanswered} with an answer like those shown. Then run `tarifa "
            "check`.",
            unanswered=UNANSWERED,
        )
    )
    yield f"name = {quoted(folder.resolve().name or 'Company')}"
    days = [date_in_name(sheet.source.path.stem) for book in books for sheet in book.sheets]
    if last := max(filter(None, days), default=None):
        yield f"as_of = {last}  # " + tr("the date of the last extract")
    else:
        yield from choice(tr("What is the valuation date?"), "as_of", "2024-12-31")
    currencies = {key(c) for book in books for c in set(book.column(book.position("currency")))}
    if "MXN" not in map(CODES["currency"].get, currencies):
        yield from choice(tr("In what currency are the accounts kept?"), "currency", '"MXN"')
    if any(book.position("birth_date") is not None for book in books):
        text = tr("Are ages counted at the last birthday, or the nearest?")
        yield from choice(text, "age_basis", '"last"', '"nearest"')
    if language() != "en":
        yield from section("reports")
        yield f"language = {quoted(language())}"


def _start(name: str, series: Series, taken: Counter[str], *, path: bool = True) -> Iterator[str]:
    taken[name.lower()] += 1
    count = taken[name.lower()]
    yield from section(
        "files", name if count == 1 else f"{name}{'_' if '/' in name else '/'}{count}"
    )
    if path:
        files = tr("{number} files", number=len(series.sheets))
        yield f"path = {_path(series)}" + f"  # {files}" * (len(series.sheets) > 1)


def _path(series: Series) -> str:
    return quoted(series.paths if len(series.paths) > 1 else series.paths[0])


def _sections(
    folder: Path, series: Series, found: Sequence[Series], taken: Counter[str]
) -> Iterator[str]:
    kind = series.kind
    if kind == "index":
        yield from _indices(series, taken)
    elif kind in NAMED:
        yield from _start(f"{NAMED[kind]}/{Path(series.pattern).stem}", series, taken)
        yield from _tried(kind, Source(folder / series.pattern, series.pattern))
    elif kind in ("headerless", "unknown"):
        yield from _start(f"extracts/{series.name}", series, taken)
        yield from _layout(series)
    elif kind == "plans":
        yield from _start(kind, series, taken)
        yield from catalogue_lines(series)
    else:
        is_another = bool(taken[kind])
        yield from _start(kind, series, taken, path=not is_another)
        if is_another:
            text = tr(
                "Other files give {kind} too. Do these add to them? If they are a copy, or cover "
                "the same rows, delete the section.",
                kind=kind,
            )
            yield from choice(text, "path", _path(series))
        if kind == "extracts":
            yield from _dating(series, found)
        yield from listing_lines(series)


def _dating(series: Series, found: Sequence[Series]) -> Iterator[str]:
    if sum(other.pattern == series.pattern for other in found) > 1:
        yield f"book = {quoted(series.name)}  # " + tr("one series, whose layout changes")
    undated = not all(date_in_name(sheet.source.path.stem) for sheet in series.sheets)
    if undated and series.position("extract_date") is None:
        text = tr(
            "On what day was this extract taken? If it lists every policy ever sold, with its "
            "values at issue, rename the section [files.policies] and delete the line."
        )
        yield from choice(text, "values.extract_date", "2024-12-31")


def _tried(kind: str, source: Source) -> Iterator[str]:
    with connect() as connection:
        create_tables(connection, [KINDS[kind].table, UNREADABLE])
        noting = NotingSource(**vars(source))
        try:
            KINDS[kind].read(connection, noting)
        except DataError as error:
            # Each close picks its own date's curve, so the draft must not fix one.
            if (advice := noting.advice_in(str(error))) and advice.setting == "curve_date":
                day = date.fromisoformat(advice.values)
                yield from _tried(kind, replace(source, as_of=day)) if not source.as_of else ()
            else:
                yield from readers_questions(doubts_of(error, noting))


def _indices(series: Series, taken: Counter[str]) -> Iterator[str]:
    for n, header in enumerate(series.header[1:], start=1):
        if not any(parse_number(cell).readings for cell in series.column(n)):
            continue
        own = key(Path(series.pattern).stem if n == series.position("value") else header)
        name = _LIKELY_INDICES.get(own, own)
        is_certain = own in _INDICES and not taken[f"indices/{name}"]
        yield from _start(f"indices/{name}", series, taken)
        if is_certain:
            yield f"column = {quoted(header)}"
        else:
            text = tr(
                "Is {header} the series {name}? An exchange rate takes its currency's name, and "
                "prices are inpc. Rename the section if not, or delete it if it is not needed.",
                header=header,
                name=name,
            )
            yield from choice(text, "column", quoted(header))


def _layout(series: Series) -> Iterator[str]:
    """The cells are not shown, since they may be about people."""
    if series.kind == "unknown":
        columns = series.sheets[0].say_columns() if series.sheets else ""
        text = tr(
            "What is this file? {found} For an extract, map its columns.",
            found=series.fault or columns,
        )
        yield from choice(f"{text} {_RENAME}", "columns", tr('{{ policy_id = "HEADER", ... }}'))
    elif len(series.header) > 1:
        text = tr(
            "It has no header. What are its {number} columns, in order? {rename}",
            number=len(series.header),
            rename=_RENAME,
        )
        yield from choice(text, "header", '["policy_id", "issue_date", ...]')
    else:
        text = tr(
            "It has no header and no separators, and its first line has {number} characters. What "
            "are its columns and their widths, in order? For amounts in cents, add scales = "
            "{{ sum_assured = 0.01 }}. Its plans go under [plans]. {rename}",
            number=len(series.header[0]),
            rename=_RENAME,
        )
        yield from choice(text, "widths", "{ policy_id = 10, issue_date = 8, ... }")


def _surcharges(books: Sequence[Series]) -> Iterator[str]:
    cells = {cell for book in books for cell in book.column(book.position("frequency"))}
    counts = {CODES["frequency"].get(key(cell)) for cell in cells}
    names = [
        name for count, name in SURCHARGE_KEYS.items() if str(count) in counts or None in counts
    ]
    yield from section("instalments") if names else ()
    for name in dict.fromkeys(names):  # two frequencies can share a key
        text = tr(
            "What is the surcharge on {name} instalments? 0.05 is 5%, and 0 is none.", name=name
        )
        yield from choice(text, name, "0.05")


def _cost_centers(found: Sequence[Series]) -> Iterator[str]:
    centers = Counter[str]()
    for series in found:
        if series.kind == "expenses":
            centers.update(filter(None, series.column(series.position("cost_center"))))
    for name, count in sorted(centers.items()):
        yield from section("cost_centers", name)
        text = tr(
            "What does {center} work on: new policies, those in force, claims, or another line of "
            "business? Several shares that add up to 1 may be given.",
            center=counted(name, count),
        )
        answers = ("first_year = 1", "renewal = 1", "claims = 1", "life_share = 0")
        yield from question(text, "renewal", *answers)
