"""rate_book.xlsx: the rates, the guaranteed values and the assumptions, as numbers."""

from collections.abc import Iterator, Sequence
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from tarifa.publish.reports.published_close import plans_own
from tarifa.publish.warehouse_files import replacing

from .assumption_formats import AMOUNTS, in_order
from .published_close import PublishedClose, Row
from .wording import Words

_CELL = "plan, age, sex nulls first, smoker nulls first"
_MOST_ROWS = 2**20 - 1
_WHOLE, _RATE, _MONEY, _SHARE = "0", "#,##0.0000", "#,##0.00", "0.00%"
_FORMATS = {
    **dict.fromkeys(("age", "policy_year", "extended_years", "extended_days"), _WHOLE),
    **dict.fromkeys(("above", "up_to"), "#,##0"),
    **dict.fromkeys(("rates_failing", "youngest", "oldest"), _WHOLE),
    "policy_fee": _MONEY,
    **dict.fromkeys(("change", "credibility", "growth"), _SHARE),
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
}

_TEXT: dict[str, Any] = {"align": "left", "indent": 1}
_HEADER = {
    "bold": True,
    "font_color": "white",
    "bg_color": "#1d4468",
    "text_wrap": True,
    "valign": "top",
}

_RATES = f"""
    select plan, age, sex, smoker, tariff_premium, half_yearly_premium, quarterly_premium,
        monthly_premium, net_premium, current_premium,
        tariff_premium / current_premium - 1 as change, method, policy_fee, raised_by
    from (from pricing.rates union all by name
        select null as policy_fee, null as raised_by where false) order by {_CELL}"""
_BANDS = f"""
    select plan, age, sex, smoker, above, up_to, premium
    from pricing.bands order by {_CELL}, above"""
_VALUES = f"""
    select plan, age, sex, smoker, policy_year, terminal_reserve, surrender_value, paid_up_sum,
        paid_up_endowment, extended_years, extended_days, extended_endowment
    from {plans_own("factors")} qualify max(surrender_value) over (partition by plan) > 0
    order by {_CELL}, policy_year"""
_BASIS = """
    select plan, basis, assumption, policy_year, value, origin, observed, credibility, prior,
        margin, growth, mortality_table, reason
    from assumptions.basis"""


class _Sheet(NamedTuple):
    name: str
    rows: list[Row]
    source: str


def write_rate_book(closed: PublishedClose, path: Path) -> list[str]:
    """Returns the names of its sheets."""
    words = Words(closed.words.language, "rate_book")
    sheets = [
        _Sheet("rates", closed.rows(_RATES), "pricing.rates"),
        _Sheet("bands", closed.rows(_BANDS), "pricing.bands"),
        _Sheet("values", closed.rows(_VALUES), "reserves.factors"),
        _Sheet("assumptions", in_order(closed.rows(_BASIS)), "assumptions.basis"),
        _Sheet("checks", closed.failed_checks, "pricing.rates"),
    ]
    with replacing(path) as draft, xlsxwriter.Workbook(draft, {"in_memory": True}) as book:
        created = datetime.combine(closed.run["as_of"], time())
        book.set_properties({"title": words("title"), "company": closed.label, "created": created})
        _cover(book, closed, words, sheets)
        for sheet in sheets:
            for number, rows in enumerate(_pages(sheet.rows), start=1):
                _table(book, words, words(sheet.name) + f" {number}" * (number > 1), rows)
        return [worksheet.name for worksheet in book.worksheets()]


def _pages(rows: list[Row]) -> Iterator[list[Row]]:
    remaining = iter(rows)
    while page := list(islice(remaining, _MOST_ROWS)):
        yield page


def _cover(book: Any, closed: PublishedClose, words: Words, sheets: Sequence[_Sheet]) -> None:
    cover = book.add_worksheet(words("about"))
    cover.hide_gridlines(2)
    cover.set_landscape()
    cover.fit_to_pages(1, 0)
    cover.set_column(0, 0, 24, book.add_format({"bold": True, "valign": "top"}))
    cover.set_column(1, 1, 100, book.add_format({"text_wrap": True, "valign": "top"}))
    cover.write_string(0, 0, words("title"), book.add_format({"bold": True, "font_size": 16}))
    lines = [(words("company"), closed.label), (words("as_of"), words.date(closed.run["as_of"]))]
    lines.append((words("standing"), closed.standing))
    for sheet in sheets:
        reason = closed.skip_reason(sheet.source) or words("none")
        lines.append(
            (
                words(sheet.name),
                words(f"{sheet.name}_text") if sheet.rows else words("empty", reason=reason),
            )
        )
    for row, (name, text) in enumerate(lines, start=2):
        cover.set_row(row, 22 + 15 * (len(text) // 90))
        cover.write_string(row, 0, name)
        cover.write_string(row, 1, text)


def _table(book: Any, words: Words, title: str, rows: list[Row]) -> None:
    """`write_string` never makes a formula or a link of a user's text."""
    sheet, names = book.add_worksheet(title), list(rows[0])
    styles = {
        form: book.add_format({"num_format": form})
        for form in {_RATE, _MONEY, _SHARE, *_FORMATS.values()}
    }
    headers = {
        is_text: book.add_format(_HEADER | (_TEXT if is_text else {"align": "right"}))
        for is_text in (True, False)
    }
    text = book.add_format(_TEXT)
    sheet.set_row(0, 48)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows), len(names) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    for position, (name, label) in enumerate(zip(names, words.names(*names), strict=True)):
        sheet.set_column(position, position, _WIDTHS.get(name, 14))
        sheet.write_string(0, position, label, headers[name in (*_CODED, *_WIDTHS)])
        style = styles[_FORMATS.get(name, _RATE)]
        for line, row in enumerate(rows, start=1):
            if isinstance(value := row[name], str):
                sheet.write_string(
                    line, position, words.term(name, value) if name in _CODED else value, text
                )
            elif value is not None:
                if name in _BY_ASSUMPTION:
                    style = styles[_MONEY if row["assumption"] in AMOUNTS else _SHARE]
                sheet.write_number(line, position, value, style)
