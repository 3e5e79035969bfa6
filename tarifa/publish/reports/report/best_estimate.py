"""The report's section on the best estimate: why it moved, and its flows against what happened."""

from collections.abc import Iterator

import numpy as np

from tarifa.adequacy.gross_premium.monthly_flows import ITEMS
from tarifa.publish.reports.booked import basis_of
from tarifa.publish.reports.page import Block, Chart, Grid
from tarifa.publish.reports.published_close import PublishedClose, Row, column, grouped
from tarifa.publish.reports.wording import number, percent

from .charts import GREEN, GREY, INK, RED, Canvas, margin_for, sideways
from .reserves import chart_unit, step_label
from .studies import absent

_STEPS = """
    select step, sum(amount order by plan) as amount
    from adequacy.changes group by position, step order by position"""
_ENDS = ("opening", "closing")
_COLUMNS = {
    "opening": ("opening",),
    "corrections": ("corrections",),
    "as_expected": ("interest", "expected_flows"),
    "experience": ("exits", "alterations", "overdue_premiums", "receivables"),
    "new_business": ("new_business",),
    "assumptions": ("mortality", "lapse", "expenses"),
    "markets": ("curve", "currency", "funds"),
    "margin_and_floors": ("risk_margin", "floors"),
    "unexplained": ("unexplained",),
    "closing": ("closing",),
}
"""The steps in each column of the table by plan, which has no room for one each."""
_SHOWN_PLANS, _SHOWN_YEARS = 20, 3


def best_estimate(closed: PublishedClose) -> Iterator[Block]:
    # A close that an earlier version published lacks these tables.
    tables = {row["table_name"] for row in closed.rows("from audit.tables")}
    if "adequacy.changes" in tables:
        if steps := closed.rows(_STEPS):
            yield _waterfall(closed, steps)
            yield _by_plan(closed, closed.rows("from adequacy.changes order by plan, position"))
        else:
            yield absent(closed, "change_subject", "adequacy.changes")
    if "adequacy.expected_flows" in tables:
        if flows := closed.rows("from adequacy.expected_flows order by plan"):
            yield _against_actual(closed, flows)
        else:
            yield absent(closed, "expected_subject", "adequacy.expected_flows")
    if "adequacy.back_test" in tables and (
        years := closed.rows("from adequacy.back_test order by year desc")
    ):
        yield _back_test(closed, years)
    if "adequacy.monthly_cash_flows" in tables and (
        years := closed.rows("from adequacy.cash_flows order by year, plan")
    ):
        yield _cash_flows(closed, years)


def _waterfall(closed: PublishedClose, rows: list[Row]) -> Chart:
    """The axis starts at the opening, so that the size and sign of the ends cannot hide a step."""
    words, (opening, *steps, closing) = closed.words, rows
    booked = "_booked" * _is_booked(rows)
    steps = [row for row in steps if round(row["amount"]) or row["step"] == "unexplained"]
    moves = np.array(column(steps, "amount"))
    scale, unit = chart_unit(closed, np.abs(moves).max())
    levels = np.cumsum([0, *moves]) / scale
    labels = [words.term("change", row["step"]) for row in steps]
    labels = [words.term("change", f"opening{booked}"), *labels]
    labels.append(words.term("change", f"closing{booked}"))
    canvas = Canvas(height=0.3 + 0.21 * len(labels), left=margin_for(labels))
    axes, places = canvas.axes, np.arange(len(labels))
    colours = list(np.where(moves < 0, RED, GREEN))
    axes.barh(places[1:-1], moves / scale, 0.68, levels[:-1], color=colours)
    axes.vlines(levels, places[:-1], places[1:], color=GREY, lw=0.6)
    axes.plot(levels[[0, -1]], places[[0, -1]], "D", color=INK)
    rights = [0, *np.maximum(levels[:-1], levels[1:]), levels[-1]]
    for place, row in enumerate((opening, *steps, closing)):
        amount, is_end = row["amount"] / scale, row["step"] in _ENDS
        axes.annotate(
            number(amount, 1) if is_end else step_label(amount, scale),
            (rights[place], place),
            (6, 0),
            textcoords="offset points",
            va="center",
            weight="bold" if is_end else "normal",
        )
    span = np.ptp(levels) or 1
    axes.set(
        xlim=(levels.min() - 0.03 * span, levels.max() + 0.16 * span),
        xlabel=words("change_axis", unit=unit),
    )
    sideways(axes, labels, sign="+")
    return Chart(words(f"change_waterfall{booked}"), canvas.svg(), words(f"change_note{booked}"))


def _is_booked(rows: list[Row]) -> bool:
    """Whether the analysis is of the reserve that is booked, with its margin and floors."""
    return any(row["step"] == "risk_margin" for row in rows)


def _by_plan(closed: PublishedClose, rows: list[Row]) -> Grid:
    words, plans = closed.words, grouped(rows, "plan")
    moved = {
        code: sum(abs(row["amount"]) for row in own if row["step"] not in _ENDS)
        for code, own in plans.items()
    }
    codes = sorted(plans, key=lambda code: -moved[code])
    lines = [(code, plans[code]) for code in codes[:_SHOWN_PLANS]]
    if others := codes[_SHOWN_PLANS:]:
        rest = [row for code in others for row in plans[code]]
        lines.append((words("other_plans", count=len(others)), rest))
    lines.append((words("total"), rows))
    columns = {
        name: steps
        for name, steps in _COLUMNS.items()
        if name != "margin_and_floors" or _is_booked(rows)
    }
    table = np.array(
        [
            [sum(r["amount"] for r in own if r["step"] in steps) for steps in columns.values()]
            for _, own in lines
        ]
    )
    scale, unit = chart_unit(closed, np.abs(table).max() / 1000)
    return Grid(
        words("change_by_plan", unit=unit),
        [*words.names("plan"), *(words.term("change_group", name) for name in columns)],
        [
            [
                label,
                *(
                    number(amount / scale, sign="" if name in _ENDS else "+")
                    for name, amount in zip(columns, amounts, strict=True)
                ),
            ]
            for (label, _), amounts in zip(lines, table, strict=True)
        ],
        has_total=True,
        note=words("change_by_plan_note"),
    )


def _against_actual(closed: PublishedClose, rows: list[Row]) -> Grid:
    """An item's actual is set only against what was expected of the plans that have one."""
    words, by_item, cells = closed.words, grouped(rows, "item"), []
    for item in ITEMS:
        own = [row for row in by_item[item] if row["expected"] != 0 or row["actual"]]
        compared = [row for row in own if row["difference"] is not None]
        if not own:
            continue
        expected, actual = (_sum(compared, name) for name in ("expected", "actual"))
        cells.append(
            [
                words.term("item", item),
                number(_sum(own, "expected")),
                words("plans_compared", compared=len(compared), count=len(own)),
                number(expected),
                number(actual),
                number(_sum(compared, "difference"), sign="+"),
                percent((actual or 0) / expected if expected else None),
            ]
        )
    notes = [words("expected_note")]
    for note, noted in grouped([row for row in rows if row["expected"] != 0], "note").items():
        if note:
            items = [words.term("item", item) for item in ITEMS if item in grouped(noted, "item")]
            notes.append(f"{', '.join(items).capitalize()}: {note}.")
    return Grid(
        words("expected_flows", since=words.date(rows[0]["since"]), currency=closed.currency),
        ["", *words.names("expected_in_all", "compared", "expected", "actual", "gap", "ratio")],
        cells,
        note=" ".join(notes),
    )


def _back_test(closed: PublishedClose, rows: list[Row]) -> Grid:
    words, order = closed.words, (*ITEMS, "ibnr")
    years = list(grouped(rows, "year").values())[:_SHOWN_YEARS]
    shown = [row for own in years for row in sorted(own, key=lambda r: order.index(r["item"]))]
    cells = [
        [
            str(row["year"]),
            words.term("item", row["item"]),
            *(number(row[name]) for name in ("months", "expected", "actual")),
            number(row["difference"], sign="+"),
            number(row["not_compared"]),
        ]
        for row in shown
    ]
    notes = [words("back_test_note", years=_SHOWN_YEARS)]
    for note, noted in grouped(shown, "note").items():
        if note:
            items = ", ".join(f"{words.term('item', row['item'])} {row['year']}" for row in noted)
            notes.append(f"{items}: {note}.")
    return Grid(
        words("back_test", currency=closed.currency),
        words.names("year", "item", "months", "expected", "actual", "gap", "not_compared"),
        cells,
        labels=2,
        note=" ".join(notes),
    )


def _sum(rows: list[Row], name: str) -> float | None:
    known = [row[name] for row in rows if row[name] is not None]
    return sum(known) if known else None


def _cash_flows(closed: PublishedClose, rows: list[Row]) -> Grid:
    words, names = closed.words, (*ITEMS, "funds", "net_outgo", "present_value")
    periods = {str(year): [row for row in rows if row["year"] == year] for year in range(1, 6)}
    periods |= {"6+": [row for row in rows if row["year"] > 5], words("total"): rows}
    scale, unit = chart_unit(closed, max(abs(sum(column(rows, name))) for name in names) / 1000)
    return Grid(
        words("cash_flows", unit=unit),
        [words("years_ahead"), *periods],
        [
            [
                words.term("item", name),
                *(number(sum(column(own, name)) / scale) for own in periods.values()),
            ]
            for name in names
            if any(column(rows, name))
        ],
        has_total=True,
        note=words("cash_flows_note")
        + words("cash_flows_booked") * (basis_of(closed.history[-1]) == "best_estimate"),
    )
