"""Yield curves: one series of a file, at the valuation date, in years and fractions."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial

from tarifa.load.inputs import CURVES, INDICES
from tarifa.load.readers import limits
from tarifa.load.readers.formats.sheet import Sheet, open_sheet
from tarifa.load.readers.source import NATIVE, Reading, Source, shown
from tarifa.load.readers.storing import insert
from tarifa.load.readers.values.conversion import NO_VALUE
from tarifa.load.readers.values.headers import Found
from tarifa.load.readers.values.numbers import parse_number
from tarifa.load.readers.values.spellings import CODES, key, spelling
from tarifa.load.readers.values.tenors import YEARS, parse_tenor, unit_in, unlike_years
from tarifa.messages import tr
from tarifa.warehouse.sql import Connection

from .curve_compounding import compounded_yearly
from .curve_labels import DAYS_OLD, currency_of, date_in_series, date_in_title, is_fresh
from .curve_layouts import RATE, TERM, Layout, Point, find_layout, score
from .grid import Grid
from .stated_values import date_in_name

_HIGH = Decimal("0.25")
"""A rate that is rare as a fraction, and as rarely the highest of a curve in percent."""
_PERCENT = r"\b(per ?cent(age)?|por ?ciento|porcentaje|pct)\b"


def read_curve(connection: Connection, source: Source) -> Reading:
    sheet = open_sheet(connection, source, partial(score, source), limits.SERIES_BYTES)
    layout, reading = find_layout(sheet)
    points = _of_one_series(sheet, layout.points)
    blank = {p for p in points if layout.is_wide and p.rate.lower() in (*NO_VALUE, ".")}
    points = [p for p in points if p not in blank]
    if not points:
        raise source.fault(tr("it has no rates."), sheet.header_line)
    day, points = _of_one_date(sheet, reading, layout, points)
    if absent := sorted(shown(p.term) for p in blank if p.date == points[0].date):
        reading.warnings.append(
            tr(
                "these terms have no rate, and take it from the others: {terms}. Fill in any that "
                "you know.",
                terms=", ".join(absent),
            )
        )
    for line in sorted({p.line for p in layout.points} - {p.line for p in points}):
        reading.skip((line, []), tr("no rate of this curve and date"))

    tenors = [parse_tenor(p.term) for p in points]
    cells = [(p.line, [number, p.rate]) for p, (number, _) in zip(points, tenors, strict=True)]
    header = "" if not layout.term_header else points[0].header.replace("%", "").strip(" ()")
    columns = [Found(TERM, 0, layout.term_header), Found(RATE, 1, header)]
    terms, rates = (
        [Decimal(value) if value else None for value in column]
        for column in Grid(sheet, reading, cells).convert(columns)
    )
    units = _units(sheet, reading, layout.term_header, terms, [unit for _, unit in tenors])
    years = [None if t is None else float(t * YEARS[u]) for t, u in zip(terms, units, strict=True)]
    quotes = list(zip(years, _as_fractions(sheet, reading, points, rates), strict=True))
    yearly = compounded_yearly(sheet, reading, points, quotes, in_days=set(units) == {"days"})
    rows = list(zip((p.line for p in points), years, yearly, strict=True))
    said_of_it = {"date": day, "currency": currency_of(sheet, points)}
    labels = {name: str(value) for name, value in said_of_it.items() if value}
    names = ("line", "term", "rate")
    insert(connection, CURVES, names, rows, curve=source.name, file=source.label, **labels)
    reading.rows = len({p.line for p in points})  # a row may hold every term
    return reading


def _code(name: str) -> str:
    return key(CODES["currency"].get(key(name), name))


def _of_one_series(sheet: Sheet, points: list[Point]) -> list[Point]:
    """The one that is asked for, or the only one, or the one that the curve is named after."""
    source, wanted = sheet.source, sheet.source.options.column
    names = list(dict.fromkeys(p.series for p in points))
    if names in ([], [""]) or (len(names) == 1 and not wanted):
        return points
    if "" in names and (blank := next(p for p in points if not p.series)):
        raise source.fault(tr("the row does not say which curve it is of. Fill it in."), blank.line)
    chosen = {name for name in names if _code(name) == _code(wanted or source.name)}
    if not chosen:  # by its label alone, if that has one column of rates
        labels = {p.series: p.series.removesuffix(p.header) for p in points}
        alike = {name for name in names if _code(labels[name]) == _code(wanted or source.name)}
        chosen = alike if len(alike) == 1 else chosen
    if not chosen:
        cause = (
            tr("it has no curve '{name}'", name=wanted)
            if wanted
            else tr("it holds {count} curves", count=len(names))
        )
        advice = source.advice("column", tr('"NAME"'))
        raise source.fault(f"{cause} ({', '.join(names)[:800]}). {advice}", sheet.header_line)
    return [p for p in points if p.series in chosen]


def _of_one_date(
    sheet: Sheet, reading: Reading, layout: Layout, points: list[Point]
) -> tuple[date | None, list[Point]]:
    source, stated = sheet.source, sheet.source.options.curve_date
    if stated and source.as_of and stated > source.as_of:
        raise source.fault(
            tr(
                "its curve_date, {stated}, is after the valuation date, {as_of}. Remove that "
                "setting, and each close takes its own date's rates.",
                stated=stated,
                as_of=source.as_of,
            )
        )
    wanted = stated or source.as_of
    if any(p.date for p in points):
        return _latest(source, reading, _by_day(sheet, reading, layout, points), wanted)
    # Only a warning, since a title's date may be that of the download.
    titled = date_in_title(sheet, wanted)
    if titled and wanted and not is_fresh(titled, wanted):
        reading.warnings.append(
            tr(
                "its title is dated {titled}, and the valuation {wanted}. Check that these are the "
                "rates of the valuation date.",
                titled=titled,
                wanted=wanted,
            )
        )
    if day := date_in_series(source):
        return _latest(source, reading, {day: points}, wanted)
    return stated or titled or date_in_name(source.path.stem), points


def _by_day(
    sheet: Sheet, reading: Reading, layout: Layout, points: list[Point]
) -> dict[date, list[Point]]:
    dated = Found(INDICES.columns[1], 0, layout.date_header)
    grid = Grid(sheet, replace(reading, unreadable=[]), [(p.line, [p.date]) for p in points])
    by_day: dict[date, list[Point]] = {}
    for point, text in zip(points, grid.convert([dated])[0], strict=True):
        if not text:
            cause = tr("'{cell}' is not a date. Give every rate its date.", cell=shown(point.date))
            raise sheet.source.fault(cause, point.line, layout.date_header)
        by_day.setdefault(date.fromisoformat(text), []).append(point)
    return by_day


def _latest(
    source: Source, reading: Reading, by_day: dict[date, list[Point]], wanted: date | None
) -> tuple[date, list[Point]]:
    days = sorted(by_day)
    if wanted is None and len(days) > 1:
        advice = source.advice("curve_date", str(days[-1]))
        raise source.fault(
            tr(
                "it has {count:,} dates, from {first} to {last}. {advice}",
                count=len(days),
                first=days[0],
                last=days[-1],
                advice=advice,
            )
        )
    wanted = wanted or days[0]
    earlier = [day for day in days if day <= wanted]
    if not earlier or not is_fresh(earlier[-1], wanted):
        cause = tr(
            "it has no rates at {day} or in the {days} days before. Add them.",
            day=wanted,
            days=DAYS_OLD,
        )
        if not earlier:
            raise source.fault(tr("{cause} Its first are of {day}.", cause=cause, day=days[0]))
        advice = source.advice("curve_date", str(earlier[-1]))
        raise source.fault(
            tr(
                "{cause} Or, to use those of {day}: {advice}",
                cause=cause,
                day=earlier[-1],
                advice=advice,
            )
        )
    day = earlier[-1]
    reading.form = tr("{form}, rates of {day}", form=reading.form, day=day)
    if source.as_of and not is_fresh(day, source.as_of):
        reading.warnings.append(
            tr(
                "the curve of {day} is used for a valuation at {as_of}. Add the rates of the "
                "valuation date.",
                day=day,
                as_of=source.as_of,
            )
        )
    if len(earlier) > 1 and len(by_day[day]) < len(by_day[earlier[-2]]):
        reading.warnings.append(
            tr(
                "the curve of {day} has fewer terms than that of {before}. Check that the export "
                "is whole.",
                day=day,
                before=earlier[-2],
            )
        )
    return day, by_day[day]


def _units(
    sheet: Sheet,
    reading: Reading,
    header: str,
    terms: Sequence[Decimal | None],
    units: Sequence[str | None],
) -> list[str]:
    """That of each term. `units` are those that the cells give."""
    source = sheet.source
    is_scaled = "term" in source.options.scales
    usual = "years" if is_scaled else source.options.term_unit or unit_in(header)
    bare = {term for term, unit in zip(terms, units, strict=True) if term and not unit}
    if bare and not usual:
        advice = source.choice_advice("term_unit", "days", "months", "years")
        titled = re.search(r"\b(en|in) (dias|days|meses|months)\b", sheet.title)
        if titled or unlike_years(bare) or set(units) - {None, "years"}:
            listed = ", ".join(f"{term.normalize():f}" for term in sorted(bare)[:8])
            cause = tr(
                "its terms ({terms}) may not be years. {advice}",
                terms=listed + ", ..." * (len(bare) > 8),
                advice=advice,
            )
            raise source.fault(cause, sheet.header_line, header)
        if max(bare) == len(bare) and len(bare) % 12 == 0:
            reading.warnings.append(
                tr(
                    "its terms, 1 to {last}, are read as years but could be months. {advice}",
                    last=len(bare),
                    advice=advice,
                )
            )
    return [unit or usual or "years" for unit in units]


def _as_fractions(
    sheet: Sheet, reading: Reading, points: Sequence[Point], rates: Sequence[Decimal | None]
) -> list[Decimal | None]:
    """A rate written with its own % is a fraction already."""
    source = sheet.source
    bare = {
        n: rate
        for n, rate in enumerate(rates)
        if rate and not parse_number(points[n].rate).is_share
    }
    if not bare or "rate" in source.options.scales:
        return list(rates)
    unit = source.options.rate_unit or _rate_unit(
        sheet, reading, [(points[n], rate) for n, rate in bare.items()]
    )
    return [bare[n] / 100 if n in bare and unit == "percent" else r for n, r in enumerate(rates)]


def _rate_unit(sheet: Sheet, reading: Reading, rates: Sequence[tuple[Point, Decimal]]) -> str:
    source = sheet.source
    advice = source.choice_advice("rate_unit", "percent", "fraction")
    point, largest = max(rates, key=lambda pair: abs(pair[1]))
    text = shown(point.rate)
    if any("%" in p.header or re.search(_PERCENT, spelling(p.header)) for p, _ in rates):
        if abs(largest) < _HIGH:
            doubt = tr(
                "its header says percent, but no rate is above {rate}. {advice}",
                rate=text,
                advice=advice,
            )
            if point.rate.startswith(NATIVE):  # a cell that shows 7% holds 0.07
                raise source.fault(doubt, point.line, point.header)
            reading.warnings.append(doubt)
        return "percent"
    titled = re.search(_PERCENT, sheet.title) or any(
        re.search(r"(?<![\d\s])\s*%", cell) for _, cells in sheet.titles for cell in cells
    )
    fitting = [rate for _, rate in rates if Decimal("-0.2") <= rate <= Decimal("0.99")]
    # One rate typed in percent among fractions is a bad row, and no doubt about the others.
    is_slip = 2 * len(fitting) > len(rates) and min(fitting) / 2 < largest / 100 < 2 * max(fitting)
    if len(fitting) < len(rates) and not is_slip:
        if titled:
            return "percent"
        cause = tr(
            "'{cell}' looks like a percentage: a fraction must be from -0.2 to 0.99. {advice}",
            cell=text,
            advice=advice,
        )
        raise source.fault(cause, point.line, point.header)
    if len(fitting) == len(rates) and (titled or abs(largest) > _HIGH):
        reading.warnings.append(
            tr(
                "the rate {cell} is read as {rate:.1%} a year. {advice}",
                cell=text,
                rate=largest,
                advice=advice,
            )
        )
    return "fraction"
