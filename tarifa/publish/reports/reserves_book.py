"""reserves.xlsx: what to book, and what to post since the last close."""

from collections.abc import Iterator, Sequence
from datetime import datetime, time
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from tarifa.publish.warning_amounts import ranked_warnings

from .booked import Booked, added, basis_of, labels
from .omissions import omissions
from .published_close import PublishedClose, Row, grouped
from .verdicts import data_verdict
from .wording import Words, number

_PARTS = ("best_estimate", "risk_margin", "floor_added")
_LABELS = ("reserve", "group", "currency")
_WIDTHS = {
    "reserve": 44,
    "group": 34,
    "currency": 12,
    "remark": 30,
    "step": 62,
    "treaty": 36,
    "warning": 120,
}
_CHANGES = ("to_post", "interest_effect")
_AMOUNT_WIDTH = 22
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "subtotal": {"bold": True, "top": 1, "bg_color": "#eef2f6"},
    "total": {"bold": True, "top": 1, "bottom": 6},
    "header": {"bold": True, "font_color": "white", "bg_color": "#1d4468", "text_wrap": True},
    "title": {"bold": True, "font_size": 14},
    "note": {"text_wrap": True, "valign": "top"},
    "caution": {"text_wrap": True, "valign": "top", "font_color": "#8a4b00"},
}


class _Line(NamedTuple):
    cells: Sequence[str | float | None]
    style: str = "plain"


class _Sheet(NamedTuple):
    name: str
    text: str
    cautions: Sequence[str] = ()
    columns: Sequence[str] = ()
    lines: Sequence[_Line] = ()


def write_reserves_book(closed: PublishedClose, path: Path) -> list[str]:
    """Returns the names of its sheets."""
    words, booked = Words(closed.words.language, "reserves"), Booked(closed)
    sheets = [_summary(booked, words), _movement(booked, words)]
    sheets += [_recoverables(booked, words)] if booked.recoverables else []
    sheets += [_bridge(booked, words)] if booked.bridge else []
    if found := ranked_warnings(closed.connection):
        unknown = closed.words("at_stake_unknown")
        lines = [_Line([w.message, unknown if w.is_unknown else w.at_stake], "note") for w in found]
        text = closed.words("warnings_text")
        sheets.append(_Sheet("warnings", text, (), ("warning", "at_stake"), lines))
    as_of = closed.run["as_of"]
    heading = words("heading", company=closed.label, date=words.date(as_of))
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        created = datetime.combine(as_of, time())
        book.set_properties({"title": words("title"), "company": closed.label, "created": created})
        for sheet in sheets:
            text = f"{sheet.text} {words('amounts', currency=closed.currency) * bool(sheet.lines)}"
            cautions = [closed.words("synthetic_banner")] * closed.run["synthetic"]
            cautions += [closed.standing, *sheet.cautions]
            _write(book, words, heading, sheet._replace(text=text.strip(), cautions=cautions))
        return [worksheet.name for worksheet in book.worksheets()]


def _summary(booked: Booked, words: Words) -> _Sheet:
    text, cautions = words(f"summary_{booked.basis}"), list(_cautions(booked, words))
    if not booked.balances:
        return _Sheet("summary", words("nothing_booked"), cautions)
    rows = booked.technical or [
        row | {"remark": "untested" * (row["amount"] is None)} for row in booked.balances
    ]
    names = (*_PARTS, "amount", "interest_effect") if booked.technical else ("amount",)
    return _table(_Sheet("summary", text, cautions), words, rows, names, words("total_to_book"))


def _cautions(booked: Booked, words: Words) -> Iterator[str]:
    """What the figures leave out, or rest on."""
    closed, now = booked.closed, booked.closed.history[-1]
    if now.get("margin_is_estimate"):
        yield closed.words("margin_is_estimate")
    if unvalued := closed.rows("select count(*) as n from reserves.unvalued")[0]["n"]:
        yield words("unvalued", count=number(unvalued))
    if now.get("stale_files") or now.get("broken_files"):
        yield str(data_verdict(now, closed.words))
    if now["rows_rejected"]:
        yield words("rejected", count=number(now["rows_rejected"]))
    yield from omissions(booked)


def _movement(booked: Booked, words: Words) -> _Sheet:
    if not (previous := booked.previous):
        return _Sheet("movement", words("first_close"))
    rows, cautions = booked.movement, []
    changed = basis_of(previous) != booked.basis
    if changed:
        cautions.append(words(f"changed_to_{booked.basis}"))
    one_sided = [
        words.term("reserve", name)
        for name, own in grouped(rows, "reserve").items()
        if {row["remark"] for row in own} in ({"new"}, {"gone"})
        and (not changed or name in ("ibnr", "claims_payable"))
    ]
    if one_sided:
        cautions.append(words("one_sided", reserves="; ".join(one_sided)))
    if any(row["remark"] == "untested" for row in rows):
        cautions.append(words("untested_movement"))
    if previous.get("margin_is_estimate") or booked.closed.history[-1].get("margin_is_estimate"):
        cautions.append(words("estimated_movement"))
    sheet = _Sheet("movement", words("movement_text", date=words.date(previous["as_of"])), cautions)
    return _table(sheet, words, rows, ("previous", "amount", "to_post"), words("total"))


def _recoverables(booked: Booked, words: Words) -> _Sheet:
    rows, now = booked.recoverables, booked.closed.history[-1]
    gross, ceded = now["total_reserve"] or 0.0, added(rows, "ceded") or 0.0
    figures = {"gross": gross, "ceded": ceded, "retained": gross - ceded}
    text = words("recoverables_text", **{k: number(v, 2) for k, v in figures.items()})
    names: tuple[str, ...] = ("ceded", "for_default", "recoverable")
    if booked.previous:
        text += words("recoverables_since", date=words.date(booked.previous["as_of"]))
        names += ("previous", "to_post")
    lacks_treaty = any(row["ceded"] and not row["treaty"] for row in rows)
    sheet = _Sheet("recoverables", text, [booked.closed.words("no_treaty")] * lacks_treaty)
    sheet = _table(sheet, words, rows, names, words("total"))
    return sheet._replace(columns=["treaty" if name == "group" else name for name in sheet.columns])


def _bridge(booked: Booked, words: Words) -> _Sheet:
    styles = {"net_premium": "subtotal", "best_estimate": "total"}
    lines = [
        _Line([words.term("bridge", row["step"]), row["amount"]], styles.get(row["step"], "plain"))
        for row in booked.bridge
    ]
    return _Sheet("bridge", words("bridge_text"), (), ("step", "figure"), lines)


def _table(
    sheet: _Sheet, words: Words, rows: list[Row], names: Sequence[str], total: str
) -> _Sheet:
    """With a subtotal for each reserve of several lines, and a column for any remarks."""
    lines = []
    for reserve, own in grouped(rows, "reserve").items():
        for row in own:
            remark = words(f"remark_{row['remark']}") if row.get("remark") else None
            lines.append(_Line([*labels(words, row), *(row[name] for name in names), remark]))
        if own[1:]:
            label = words("subtotal", reserve=words.term("reserve", reserve))
            lines.append(_Line([label, "", "", *(added(own, n) for n in names), ""], "subtotal"))
    lines.append(_Line([total, "", "", *(added(rows, name) for name in names), ""], "total"))
    remarks = ("remark",) * any(row.get("remark") for row in rows)
    return sheet._replace(columns=(*_LABELS, *names, *remarks), lines=lines)


def _write(book: Any, words: Words, heading: str, sheet: _Sheet) -> None:
    """`write_string` never makes a formula or a link of a user's text."""
    page = book.add_worksheet(words(sheet.name))
    page.hide_gridlines(2)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    texts = {name: book.add_format(style) for name, style in _STYLES.items()}
    cells = {name: book.add_format(style | {"indent": 1}) for name, style in _STYLES.items()}
    money = {"num_format": "#,##0.00", "align": "right"}
    amounts = {name: book.add_format(style | money) for name, style in _STYLES.items()}
    signed = money | {"num_format": "+#,##0.00;-#,##0.00;0.00"}
    changes = {name: book.add_format(style | signed) for name, style in _STYLES.items()}
    widths = [_WIDTHS.get(name, _AMOUNT_WIDTH) for name in sheet.columns] or [60, 60]
    for position, width in enumerate(widths):
        page.set_column(position, position, width)
    page.write_string(0, 0, words(f"{sheet.name}_title"), texts["title"])
    notes = [(heading, "note"), (sheet.text, "note"), *((c, "caution") for c in sheet.cautions)]
    for row, (text, style) in enumerate(notes, start=1):
        page.set_row(row, 18 + 15 * (len(text) // sum(widths)))
        page.merge_range(row, 0, row, len(widths) - 1, "", texts[style])
        page.write_string(row, 0, text, texts[style])
    if not sheet.lines:
        return
    top = len(notes) + 2
    page.set_row(top, 32)
    page.repeat_rows(top)
    header = _Line([words(f"column_{name}") for name in sheet.columns], "header")
    for row, line in enumerate([header, *sheet.lines], start=top):
        if line.style == "note":
            page.set_row(row, 20 + 15 * (len(str(line.cells[0])) // widths[0]))
        for position, (name, cell) in enumerate(zip(sheet.columns, line.cells, strict=False)):
            is_change = name in _CHANGES or (name == "figure" and line.style == "plain")
            form = (cells if name in _WIDTHS else changes if is_change else amounts)[line.style]
            if cell is None or cell == "":
                page.write_blank(row, position, None, form)
            elif isinstance(cell, str):
                page.write_string(row, position, cell, form)
            else:
                page.write_number(row, position, cell, form)
