"""rate_book.xlsx: the rates, the guaranteed values and the assumptions, as numbers.

A book too large for a spreadsheet is split by plan, and rate_book.xlsx is then its index.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import datetime, time
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from tarifa.messages import tr
from tarifa.warehouse.progress import counted
from tarifa.warehouse.sql import literal

from .assumption_formats import AMOUNTS
from .long_sheets import LongSheets, Numbers, Texts, long_workbook
from .published_close import PublishedClose, plans_own
from .wording import Words, catalogue

MOST_CELLS = 2_000_000
"""In one file, unless a single plan has more."""

_CELL = "plan, age, sex nulls first, smoker nulls first"  # english
_WHOLE, _RATE, _MONEY, _SHARE = "0", "#,##0.0000", "#,##0.00", "0.00%"
_FORMATS = {
    **dict.fromkeys(("age", "policy_year", "extended_years", "extended_days"), _WHOLE),
    **dict.fromkeys(("above", "up_to"), "#,##0"),
    **dict.fromkeys(("rates_failing", "youngest", "oldest"), _WHOLE),
    "policy_fee": _MONEY,
    **dict.fromkeys(("credibility", "growth"), _SHARE),
    "change": "+0.00%;-0.00%;0.00%",
}
_BY_ASSUMPTION = ("value", "observed", "prior", "margin")
_CODED = ("sex", "smoker", "method", "basis", "assumption", "origin", "tariff_check")
_WIDTHS = {
    "plan": 16,
    "assumption": 36,
    "reason": 50,
    "mortality_table": 18,
    "basis": 18,
    "tariff_check": 50,
    "workbook": 36,
}

_TEXT: dict[str, Any] = {"align": "left", "indent": 1}
_HEADER = {
    "bold": True,
    "font_color": "white",
    "bg_color": "#1d4468",
    "text_wrap": True,
    "valign": "top",
}

_SOURCES = {
    "rates": "pricing.rates",
    "bands": "pricing.bands",
    "values": "reserves.factors",
    "assumptions": "assumptions.basis",
    "checks": "pricing.rates",
}
_RATES = """
    select plan, age, sex, smoker, tariff_premium, half_yearly_premium, quarterly_premium,
        monthly_premium, net_premium, current_premium,
        tariff_premium / current_premium - 1 as change, method, policy_fee, raised_by
    from (from pricing.rates union all by name
        select null as policy_fee, null as raised_by where false)"""
_BANDS = "select plan, age, sex, smoker, above, up_to, premium from pricing.bands"
_VALUES = f"""
    select plan, age, sex, smoker, policy_year, terminal_reserve, surrender_value, paid_up_sum,
        paid_up_endowment, extended_years, extended_days, extended_endowment
    from {plans_own("factors")}"""
_WITH_VALUES = f"select distinct plan from {plans_own('factors')} where surrender_value > 0"
_BASIS = """
    select plan, basis, assumption, policy_year, value, origin, observed, credibility, prior,
        margin, growth, mortality_table, reason
    from assumptions.basis"""


def write_rate_book(closed: PublishedClose, path: Path, most_cells: int = MOST_CELLS) -> list[str]:
    """Returns the names of its sheets. Any parts go in a folder beside it."""
    words, queries = Words(closed.words.language, "rate_book"), _queries(closed)
    parts, folder = _parts(closed, queries, most_cells), path.with_name(f"{path.stem}_parts")
    if len(parts) <= 1:
        return _write_plans(closed, words, path, queries, parts[0] if parts else [])
    names = [f"{path.stem}_{n:0{len(str(len(parts)))}}.xlsx" for n in range(1, len(parts) + 1)]
    folder.mkdir(exist_ok=True)
    for name, plans in counted(list(zip(names, parts, strict=True)), tr("rate book files")):
        note = words("part_text", first=plans[0], last=plans[-1], index=path.name)
        _write_plans(closed, words, folder / name, queries, plans, note)
    index = [
        {"plan": code, "workbook": f"{folder.name}/{name}"}
        for name, plans in zip(names, parts, strict=True)
        for code in plans
    ]
    tables = {"index": pa.Table.from_pylist(index), "checks": _failed_checks(closed, None)}
    return _write(closed, words, path, tables)


def _queries(closed: PublishedClose) -> dict[str, tuple[str, str]]:
    """Each long sheet's rows, and their order."""
    assumptions = ", ".join(map(literal, catalogue("terms")["assumption"]))
    guaranteed = ", ".join(literal(row["plan"]) for row in closed.rows(_WITH_VALUES))
    values = f"{_VALUES} where plan in ({guaranteed or 'null'})"  # english
    return {
        "rates": (_RATES, _CELL),
        "bands": (_BANDS, f"{_CELL}, above"),
        "values": (values, f"{_CELL}, policy_year"),
        "assumptions": (
            _BASIS,
            f"plan, basis, list_position([{assumptions}], assumption), policy_year nulls first",
        ),
    }


def _parts(
    closed: PublishedClose, queries: Mapping[str, tuple[str, str]], most_cells: int
) -> list[list[str]]:
    """The plans of each file, in the order of their codes."""
    cells: Counter[str] = Counter()
    for query, _ in queries.values():
        width = len(closed.rows(f"describe {query}"))
        for row in closed.rows(f"select plan, count(*) as size from ({query}) group by plan"):
            cells[row["plan"]] += row["size"] * width
    for row in closed.failed_checks:
        cells[row["plan"]] += len(row)
    parts: list[list[str]] = []
    room = 0
    for code in sorted(cells):
        if cells[code] > room:
            parts.append([])
            room = most_cells
        parts[-1].append(code)
        room -= cells[code]
    return parts


def _write_plans(
    closed: PublishedClose,
    words: Words,
    path: Path,
    queries: Mapping[str, tuple[str, str]],
    plans: Sequence[str],
    note: str | None = None,
) -> list[str]:
    """`plans` are consecutive. Python and DuckDB both order text by its code points."""
    ends = [plans[0], plans[-1]] if plans else ["", ""]
    tables = {
        name: closed.connection.execute(
            f"from ({query}) where plan between ? and ? order by {order}", ends
        ).to_arrow_table()
        for name, (query, order) in queries.items()
    }
    return _write(closed, words, path, tables | {"checks": _failed_checks(closed, plans)}, note)


def _failed_checks(closed: PublishedClose, plans: Collection[str] | None) -> pa.Table:
    rows = closed.failed_checks
    return pa.Table.from_pylist([row for row in rows if plans is None or row["plan"] in plans])


def _write(
    closed: PublishedClose,
    words: Words,
    path: Path,
    tables: Mapping[str, pa.Table],
    note: str | None = None,
) -> list[str]:
    """`note` says which part of the book it is."""
    lines = [(words("company"), closed.label), (words("as_of"), words.date(closed.run["as_of"]))]
    lines.append((words("standing"), closed.standing))
    lines += [(words("part"), note)] if note else []
    for name, rows in tables.items():
        text = words(f"{name}_text")
        if not len(rows):
            reason = closed.skip_reason(_SOURCES[name]) or words("none_here" if note else "none")
            text = words("empty", reason=reason)
        lines.append((words(name), text))
    with long_workbook(path) as sheets:
        book, created = sheets.book, datetime.combine(closed.run["as_of"], time())
        book.set_properties({"title": words("title"), "company": closed.label, "created": created})
        _cover(book, words, lines)
        for name, rows in tables.items():
            if len(rows):
                _table(sheets, words, words(name), rows)
    return [worksheet.name for worksheet in book.worksheets()]


def _cover(book: Any, words: Words, lines: Sequence[tuple[str, str]]) -> None:
    cover = book.add_worksheet(words("about"))
    cover.hide_gridlines(2)
    cover.set_landscape()
    cover.fit_to_pages(1, 0)
    cover.set_column(0, 0, 24, book.add_format({"bold": True, "valign": "top"}))
    cover.set_column(1, 1, 100, book.add_format({"text_wrap": True, "valign": "top"}))
    cover.write_string(0, 0, words("title"), book.add_format({"bold": True, "font_size": 16}))
    for row, (name, text) in enumerate(lines, start=2):
        cover.set_row(row, 22 + 15 * (len(text) // 90))
        cover.write_string(row, 0, name)
        cover.write_string(row, 1, text)


def _table(sheets: LongSheets, words: Words, title: str, rows: pa.Table) -> None:
    book, names = sheets.book, rows.column_names
    sheet, text = book.add_worksheet(title), book.add_format(_TEXT)
    sheet.set_row(0, 48)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows), len(names) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    columns: list[Texts | Numbers] = []
    for position, name in enumerate(names):
        is_text = name in (*_CODED, *_WIDTHS)
        label = words(name) if name == "workbook" else words.names(name)[0]
        header = book.add_format(_HEADER | (_TEXT if is_text else {"align": "right"}))
        sheet.set_column(position, position, _WIDTHS.get(name, 14))
        sheet.write_string(0, position, label, header)
        if is_text:
            shown: Callable[[str], str] = partial(words.term, name) if name in _CODED else str
            columns.append(Texts(rows[name].cast(pa.string()), text, shown))
            continue
        forms, chosen = [_FORMATS.get(name, _RATE)], None
        if name in _BY_ASSUMPTION:
            forms = [_SHARE, _MONEY]
            chosen = pc.is_in(rows["assumption"], pa.array(AMOUNTS)).cast(pa.int64())
        styles = [book.add_format({"num_format": form}) for form in forms]
        columns.append(Numbers(rows[name], styles, chosen))
    sheets.fill(sheet, columns)
