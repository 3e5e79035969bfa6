"""The report's sections on the reserves: their movement, the IBNR and their adequacy."""

from collections.abc import Iterator

import numpy as np
from markupsafe import Markup

from tarifa.publish.reports.booked import added, basis_of
from tarifa.publish.reports.page import Absent, Block, Chart, Grid
from tarifa.publish.reports.published_close import PublishedClose, Row, column, grouped
from tarifa.publish.reports.wording import number

from .charts import BLUE, GREEN, GREY, INK, ORANGE, RED, Canvas, margin_for, sideways
from .risk_premiums import plans_of, risk_premiums
from .studies import absent

_MOVEMENTS = """
    select section, movement, sum(policies) as policies,
        sum(sum_assured order by plan, currency, coverage) as sum_assured,
        sum(booked_reserve order by plan, currency, coverage) as booked_reserve
    from reserves.movements group by position, section, movement
    order by position, abs(sum(booked_reserve)) desc, movement"""
_SCENARIOS = """
    select scenario, sum(best_estimate order by plan) as best_estimate,
        sum(risk_margin order by plan) as risk_margin, sum(deficiency order by plan) as deficiency,
        sum(booked_reserve + expense_reserve + sufficiency_reserve order by plan) as held
    from adequacy.reserves group by scenario
    order by scenario <> 'base', best_estimate desc, scenario"""
_SHOWN_PERIODS, _SHOWN_PLANS = 12, 23


def chart_unit(closed: PublishedClose, largest: float) -> tuple[float, str]:
    scale, name = (
        (1e6, "millions")
        if largest >= 1e7
        else (1e3, "thousands")
        if largest >= 1e5
        else (1, "units")
    )
    return scale, closed.words(name, currency=closed.currency)


def movement(closed: PublishedClose) -> Iterator[Block]:
    words, rows = closed.words, closed.rows(_MOVEMENTS)
    if not rows:
        yield absent(closed, "waterfall", "reserves.movements")
        return
    labels = [_line(closed, row) for row in rows]
    yield from _not_booked(closed, "movement_not_booked")
    ends = [row["movement"] == "in_force" for row in rows]
    svg = waterfall(closed, labels, column(rows, "booked_reserve"), ends)
    yield Chart(
        words("waterfall"), svg, words("waterfall_note", date=words.date(closed.opening_date))
    )
    names = ("policies", "sum_assured", "booked_reserve")
    cells = [
        [label, *(number(row[name], sign="" if is_end else "+") for name in names)]
        for label, row, is_end in zip(labels, rows, ends, strict=True)
    ]
    yield Grid(
        words("movement_report", date=words.date(closed.opening_date), currency=closed.currency),
        ["", *words.names(*names)],
        cells,
        has_total=rows[-1]["section"] == "closing",
        note=words("movement_note"),
    )


def waterfall(
    closed: PublishedClose, labels: list[str], figures: list[float], ends: list[bool]
) -> Markup:
    """The `ends` are totals, and each of the others a step from the one before."""
    scale, unit = chart_unit(closed, max(map(abs, figures)))
    amounts = np.array(figures) / scale
    starts = np.where(ends, 0, np.cumsum(amounts) - amounts)
    canvas = Canvas(height=0.3 + 0.19 * len(labels), left=margin_for(labels))
    axes, places = canvas.axes, range(len(labels))
    axes.barh(
        places,
        amounts,
        0.68,
        starts,
        color=list(np.where(ends, BLUE, np.where(amounts < 0, RED, GREEN))),
    )
    axes.vlines(
        (starts + amounts)[:-1],
        np.arange(len(labels) - 1),
        np.arange(1, len(labels)),
        color=GREY,
        lw=0.6,
    )
    for place, start, amount, is_end in zip(places, starts, amounts, ends, strict=True):
        text = number(amount, 1) if is_end else step_label(amount, scale)
        axes.annotate(
            text,
            (max(start, start + amount), place),
            (4, 0),
            textcoords="offset points",
            va="center",
        )
    low, high = min(0, (starts + amounts).min()), max(0, (starts + amounts).max())
    axes.set(xlim=(low, high + 0.1 * (high - low) or 1), xlabel=unit)
    sideways(axes, labels)
    return canvas.svg()


def step_label(amount: float, scale: float) -> str:
    """A change keeps its sign even when it is too small for the chart's unit."""
    sign = "+" if amount > 0 else "\u2212"
    return sign * bool(round(amount * scale)) + number(abs(amount), 1)


def _not_booked(closed: PublishedClose, text: str) -> Iterator[Block]:
    """On the best-estimate basis, these sections' figures are not those that are booked."""
    if basis_of(closed.history[-1]) == "best_estimate":
        yield Absent(closed.words(text))


def _line(closed: PublishedClose, row: Row) -> str:
    words, name = closed.words, row["movement"]
    if name == "in_force":
        return words.term("section", row["section"])
    both_ways = name in ("paid_up", "extended_term") or (name, row["section"]) == (
        "reinstatement",
        "exit",
    )
    return words.term("movement", name) + f" ({words.term('section', row['section'])})" * both_ways


def ibnr(closed: PublishedClose) -> Iterator[Block]:
    words = closed.words
    totals = closed.rows("from reserves.ibnr_totals order by triangle, booked desc, method")
    if not totals:
        yield absent(closed, "triangle_subject", "reserves.ibnr_totals")
        return
    yield from _not_booked(closed, "ibnr_not_booked")
    yield Grid(
        words("ibnr_methods", currency=closed.currency),
        words.names("triangle", "method", "booked", "ibnr", "standard_error"),
        [
            [
                words.term("triangle", row["triangle"]),
                words.term("method", row["method"]),
                words.term("answer", str(row["booked"])),
                number(row["ibnr"]),
                number(row["standard_error"]),
            ]
            for row in totals
        ],
        labels=3,
    )
    for name, methods in grouped(totals, "triangle").items():
        yield _triangle(closed, name, methods[0]["method"])


def _triangle(closed: PublishedClose, name: str, method: str) -> Grid:
    words = closed.words
    origins = closed.rows(
        "from reserves.ibnr where triangle = ? and method = ? order by length(origin), origin",
        name,
        method,
    )
    known = closed.rows(
        """select origin, development, amount from raw.triangles, audit.run
        where triangle = ? and amount is not null
        and coalesce(period_end <= as_of, true)""",
        name,
    )
    shown = origins[-_SHOWN_PERIODS:]
    amounts = {(row["origin"], row["development"]): row["amount"] for row in known}
    periods = sorted({period for _, period in amounts})[:_SHOWN_PERIODS]
    scale, unit = chart_unit(closed, max(abs(row["ultimate"] or 0) for row in shown) / 10)
    rows, shades = [], []
    for origin in shown:
        cells = [amounts.get((origin["origin"], period)) for period in periods]
        ends = [origin["ultimate"], origin["ibnr"]]
        texts = [
            "" if cell is None else number(cell / scale, int(scale > 1e3))
            for cell in (*cells, *ends)
        ]
        rows.append([origin["origin"], *texts])
        shades.append(
            [0, *(min(1, max(0, (cell or 0) / (ends[0] or np.inf))) for cell in cells), 0, 0]
        )
    note = words("triangle_note", method=words.term("method", method))
    note += words("latest_origins", shown=len(shown), count=len(origins)) * (
        len(origins) > len(shown)
    )
    headers = [*words.names("origin_period"), *map(str, periods), *words.names("ultimate", "ibnr")]
    return Grid(
        words("triangle", name=words.term("triangle", name), unit=unit),
        headers,
        rows,
        note=note,
        shades=shades,
    )


def adequacy(closed: PublishedClose) -> Iterator[Block]:
    words = closed.words
    yield from _not_booked(closed, "adequacy_not_booked")
    if scenarios := closed.rows(_SCENARIOS):
        yield _shocks(closed, scenarios)
        yield _by_plan(closed)
    else:
        yield absent(closed, "shocks", "adequacy.reserves")
    yield from risk_premiums(closed)
    if groups := closed.rows("from adequacy.sufficiency where chosen order by plan_group"):
        rows = [
            [
                plans_of(row["plan_group"]),
                number(row["projected_claims"]),
                number(row["risk_premium"]),
                number(row["factor"], 3),
            ]
            for row in groups
        ]
        headers = words.names("plans", "projected_claims", "risk_premium", "factor")
        yield Grid(
            words("sufficiency"),
            headers,
            rows,
            note=words("sufficiency_note"),
        )
    else:
        # Its reason may open with the plans, so it cannot follow a "because".
        reason = closed.skip_reason("adequacy.sufficiency") or words("no_data")
        yield Absent(words("no_factors", reason=reason))


def _shocks(closed: PublishedClose, rows: list[Row]) -> Chart:
    words, sizes = closed.words, closed.settings["adequacy"]["shocks"]
    labels = [
        words.term("scenario", row["scenario"]).format(
            size=f"{100 * sizes.get(row['scenario'], 0):g}"
        )
        for row in rows
    ]
    scale, unit = chart_unit(closed, max(rows[0]["held"], abs(rows[0]["best_estimate"])))
    canvas = Canvas(height=0.3 + 0.22 * len(rows), left=margin_for(labels))
    axes, best = canvas.axes, np.array(column(rows, "best_estimate", 1 / scale))
    estimate, margin, held = words.names("best_estimate", "risk_margin", "held")
    axes.barh(range(len(rows)), best, 0.65, color=BLUE, label=estimate)
    axes.barh(
        range(len(rows)),
        column(rows, "risk_margin", 1 / scale),
        np.where(best < 0, 0.3, 0.65),
        best,
        color=ORANGE,
        label=margin,
    )
    axes.axvline(rows[0]["held"] / scale, color=INK, linestyle="--", label=held)
    axes.set(xlabel=unit)
    axes.use_sticky_edges = bool(best.min() > 0)
    sideways(axes, labels)
    short = [
        f"{label} ({number(row['deficiency'])})"
        for label, row in zip(labels, rows, strict=True)
        if row["deficiency"]
    ]
    note = words("shocks_short", cases="; ".join(short)) if short else words("shocks_covered")
    return Chart(words("shocks"), canvas.svg(), note)


def _by_plan(closed: PublishedClose) -> Grid:
    words, names = closed.words, ("held", "best_estimate", "risk_margin", "deficiency")
    plans = closed.rows(
        """select *, booked_reserve + expense_reserve + sufficiency_reserve as held
        from adequacy.reserves where scenario = 'base' order by deficiency desc, held desc, plan"""
    )
    shown = plans if len(plans) <= _SHOWN_PLANS + 1 else plans[:_SHOWN_PLANS]
    lines = [(row["plan"], [row]) for row in shown]
    if others := plans[len(shown) :]:
        lines.append((words("other_plans", count=len(others)), others))
    rows = [[label, *(number(added(own, name)) for name in names)] for label, own in lines]
    total = [words("total"), *(number(sum(column(plans, name))) for name in names)]
    return Grid(
        words("by_plan", currency=closed.currency),
        words.names("plan", *names),
        [*rows, total],
        has_total=True,
        note=words("by_plan_note"),
        flagged=[n for n, (_, own) in enumerate(lines) if not all(row["adequate"] for row in own)],
    )
