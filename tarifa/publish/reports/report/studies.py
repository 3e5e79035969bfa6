"""The report's sections on the four studies."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator

from tarifa.publish.reports.page import Absent, Block, Chart
from tarifa.publish.reports.published_close import PublishedClose, Row, column, grouped
from tarifa.publish.reports.wording import number, percent, rate

from .charts import BLUE, GREEN, GREY, INK, ORANGE, Canvas, label_categories, ticks

_HIGHEST_RATIO = 250
"""In percent. The intervals of the thinnest cells would flatten all the others."""


def absent(closed: PublishedClose, subject: str, table: str) -> Absent:
    reason = closed.skip_reason(table) or closed.words("no_data")
    return Absent(closed.words("not_shown", subject=closed.words(subject), reason=reason))


def mortality(closed: PublishedClose) -> Iterator[Block]:
    words, study = closed.words, closed.settings["study"]
    rows = closed.rows(
        "from studies.mortality_summary where basis = ? and level is not null and exposure > 0 "
        "order by position",
        study["expected_table"],
    )
    if not rows:
        yield absent(closed, "ratios", "studies.mortality_summary")
        return
    levels = grouped(rows, "dimension")
    (total,) = levels["total"]
    yield words(
        "mortality_text",
        deaths=number(total["deaths"]),
        exposure=number(total["exposure"]),
        years=study["years"],
    )
    interval = words("interval_note", confidence=rate(study["confidence"]))
    if total["actual_to_expected"] is None:
        canvas = Canvas()
        _points(canvas.axes, levels["policy_year"], "rate", 1000, most=20)
        canvas.axes.set(xlabel=words.names("policy_year")[0], ylabel=words("per_thousand"))
        yield Chart(words("crude_rates"), canvas.svg(), interval)
    else:
        ratio, low, high = (
            percent(total[f"actual_to_expected{end}"]) for end in ("", "_low", "_high")
        )
        note = words("ratios_note", table=study["expected_table"], ratio=ratio, low=low, high=high)
        if (by_amount := total.get("amount_actual_to_expected")) is not None:
            note += words("ratio_by_amount", ratio=percent(by_amount))
        yield Chart(words("ratios"), _ratios(closed, levels).svg(), f"{note} {interval}")
    yield _graduation(closed, interval)


def _ratios(closed: PublishedClose, levels: dict[str, list[Row]]) -> Canvas:
    canvas = Canvas(3)
    for axes, name in zip(canvas.panels, ("age_band", "policy_year", "year"), strict=True):
        _points(axes, levels[name], "actual_to_expected", 100, most=5 if name == "age_band" else 6)
        axes.axhline(100, color=INK, linewidth=0.8)
        axes.set(xlabel=closed.words.names(name)[0])
        axes.yaxis.set_major_formatter(ticks("%"))
    overall = 200 * levels["total"][0]["actual_to_expected"]
    top = min(max(axes.get_ylim()[1] for axes in canvas.panels), max(_HIGHEST_RATIO, overall))
    for axes in canvas.panels:
        axes.set_ylim(0, top)
        for x, y in np.asarray(axes.lines[0].get_xydata()):
            if y > top:
                axes.plot(x, top, "^", color=BLUE, clip_on=False)
    return canvas


def _points(
    axes: Axes, rows: list[Row], name: str, scale: float, most: int, label: str = ""
) -> None:
    places = range(len(rows))
    axes.vlines(
        places,
        column(rows, f"{name}_low", scale),
        column(rows, f"{name}_high", scale),
        color=BLUE,
        alpha=0.45,
        linewidth=2,
    )
    axes.plot(places, column(rows, name, scale), "o", color=BLUE, label=label)
    label_categories(axes, [row["level"] for row in rows], most)
    axes.set_ylim(bottom=0)


def _graduation(closed: PublishedClose, interval: str) -> Block:
    words, expected = closed.words, closed.settings["study"]["expected_table"]
    studied = "(select age from studies.own_tables where exposure > 0)"
    tables = grouped(
        closed.rows(
            f"from studies.own_tables where age in {studied} order by mortality_table desc, age"
        ),
        "mortality_table",
    )
    if not tables:
        return absent(closed, "graduation", "studies.own_tables")
    canvas = Canvas(height=2.6)
    axes, crude = canvas.axes, [row for row in next(iter(tables.values())) if row["deaths"]]
    ages = column(crude, "age")
    axes.vlines(
        ages,
        column(crude, "crude_low", 1000),
        column(crude, "crude_high", 1000),
        color=BLUE,
        alpha=0.3,
    )
    axes.plot(ages, column(crude, "crude_rate", 1000), "o", color=BLUE, ms=3, label=words("crude"))
    for (name, rows), color in zip(tables.items(), (ORANGE, GREEN), strict=False):
        axes.plot(
            column(rows, "age"),
            column(rows, "qx", 1000),
            color=color,
            label=words.term("table", name),
        )
    standard = closed.rows(
        f"""from raw.mortality_tables where mortality_table = ? and policy_year is null
        and age in {studied} order by age""",
        expected,
    )
    axes.plot(
        column(standard, "age"),
        column(standard, "qx", 1000),
        "--",
        color=GREY,
        label=" " + expected,
    )
    axes.set(yscale="log", xlabel=words.names("age_band")[0], ylabel=words("per_thousand_log"))
    axes.set_ylim(bottom=min(column(crude, "crude_rate", 1000)) / 3)
    axes.yaxis.set(major_locator=LogLocator(subs=(1, 3)), minor_locator=NullLocator())
    axes.yaxis.set_major_formatter(ticks())
    return Chart(words("graduation"), canvas.svg(), f"{words('graduation_note')} {interval}")


def lapses(closed: PublishedClose) -> Iterator[Block]:
    words = closed.words
    rows = closed.rows(
        """from studies.lapse_summary
        where dimension = 'policy_year' and exposure > 0 order by position"""
    )
    if not rows:
        yield absent(closed, "lapse_curve", "studies.lapse_summary")
        return
    canvas = Canvas()
    priced = [
        100 * row["expected_lapses"] / row["exposure"]
        if row["expected_lapses"] is not None
        else np.nan
        for row in rows
    ]
    if not np.isnan(priced).all():
        canvas.axes.plot(priced, ".-", color=ORANGE, label=words("priced_lapse"))
    _points(canvas.axes, rows, "rate", 100, most=20, label=words("observed"))
    canvas.axes.set(xlabel=words.names("policy_year")[0])
    canvas.axes.yaxis.set_major_formatter(ticks("%"))
    interval = words("interval_note", confidence=rate(closed.settings["study"]["confidence"]))
    note = f"{words('lapse_note')} {interval}"
    defaulted = {row["assumption"] for row in closed.defaults if row["basis"] == "pricing"}
    if "lapse" in defaulted and not np.isnan(priced).all():
        note += words("lapse_defaults")
    yield Chart(words("lapse_curve"), canvas.svg(), note)


def finances(closed: PublishedClose) -> Iterator[Block]:
    yield _unit_costs(closed)
    yield _yields(closed)


def _unit_costs(closed: PublishedClose) -> Block:
    words = closed.words
    costs = grouped(
        closed.rows(
            """from studies.unit_costs where unit_cost is not null
            order by function = 'claims', function, driver, year"""
        ),
        "function",
        "driver",
    )
    if not costs:
        return absent(closed, "unit_costs", "studies.unit_costs")
    canvas = Canvas(len(costs), height=1.15, bottom=0.3)
    for axes, ((function, driver), rows) in zip(canvas.panels, costs.items(), strict=True):
        share = driver == "premium"
        values = column(rows, "unit_cost", 100 if share else 1)
        axes.bar(range(len(rows)), values, color=BLUE, width=0.6)
        label_categories(axes, [str(row["year"]) for row in rows], 5)
        axes.set_title(f"{words.term('function', function)}, {words.term('driver', driver)}")
        axes.yaxis.set_major_formatter(ticks("%" * share))
    return Chart(
        words("unit_costs"), canvas.svg(), words("unit_costs_note", currency=closed.currency)
    )


def _yields(closed: PublishedClose) -> Block:
    words = closed.words
    rows = closed.rows("from studies.investment_yield where asset_class = 'total' order by year")
    if not rows:
        return absent(closed, "yields", "studies.investment_yield")
    canvas, places = Canvas(height=1.8, bottom=0.3), np.arange(len(rows))
    for name, color, shift in [("hardy_yield", BLUE, -0.17), ("real_yield", GREEN, 0.17)]:
        bars = canvas.axes.bar(
            places + shift, column(rows, name, 100), 0.32, color=color, label=words(name)
        )
        canvas.axes.bar_label(bars, [percent(row[name]) for row in rows], padding=2)
    canvas.axes.axhline(0, color=GREY, linewidth=0.8)
    canvas.axes.margins(y=0.16)
    label_categories(canvas.axes, [str(row["year"]) for row in rows])
    canvas.axes.yaxis.set_major_formatter(ticks("%"))
    return Chart(words("yields"), canvas.svg(), words("yields_note"))
