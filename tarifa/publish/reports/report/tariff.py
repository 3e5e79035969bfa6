"""The report's section on the new tariff."""

from collections.abc import Iterator

import numpy as np

from tarifa.publish.reports.check_grid import check_grid
from tarifa.publish.reports.page import Block, Chart
from tarifa.publish.reports.published_close import SAMPLE, PublishedClose, column, grouped
from tarifa.publish.reports.wording import percent

from .charts import (
    BLUE,
    GREY,
    INK,
    PALETTE,
    RED,
    Canvas,
    margin_for,
    shortened,
    sideways,
    whole_numbers,
)
from .studies import absent

_STEPS = ("mortality", "lapse", "expenses", "interest", "method", "unexplained", "checks")
_MOST_PLANS = 40
_SIGNATURES = 6
_LARGEST = """
    select plan from (select distinct plan from pricing.rates)
    left join (select plan, sum(annual_premium) as size from history.plans
        semi join audit.run using (as_of) group by plan) using (plan)
    order by size desc nulls last, plan limit ?"""
_CAUSES = f"""
    select plan, step,
        sum(change / current_premium order by age, w.sex, w.smoker) / count(*) as change
    from pricing.walk as w join pricing.rates as r using (plan, age)
    where w.sex is not distinct from r.sex and w.smoker is not distinct from r.smoker
        and current_premium is not null and plan in ({_LARGEST})
    group by plan, step order by plan"""
_PROFITS = f"""
    from pricing.worksheets where plan = ?
    qualify rank() over (order by {SAMPLE}) = 1 order by policy_year"""


def tariff(closed: PublishedClose) -> Iterator[Block]:
    if closed.skip_reason("pricing.rates"):
        yield absent(closed, "tariff_section", "pricing.rates")
        return
    if closed.failed_checks:
        yield check_grid(closed.failed_checks, closed.words.language)
    yield _causes(closed)
    yield _signatures(closed)


def _causes(closed: PublishedClose) -> Block:
    words = closed.words
    plans = {
        plan: {row["step"]: 100 * row["change"] for row in rows}
        for plan, rows in grouped(closed.rows(_CAUSES, _MOST_PLANS), "plan").items()
    }
    if not plans:
        return absent(closed, "causes", "adequacy.premiums")
    names = sorted(plans, key=lambda plan: -sum(plans[plan].values()))
    canvas = Canvas(height=0.3 + 0.19 * len(names), left=margin_for(names))
    axes, rises, falls = canvas.axes, np.zeros(len(names)), np.zeros(len(names))
    for step, color in zip(_STEPS, (*PALETTE, "#7a4b2a"), strict=True):
        change = np.array([plans[plan].get(step, 0.0) for plan in names])
        if np.abs(change).max() >= 0.005:
            start = np.where(change > 0, rises, falls)
            axes.barh(
                range(len(names)), change, 0.68, start, color=color, label=words.term("step", step)
            )
        rises, falls = rises + change.clip(min=0), falls + change.clip(max=0)
    axes.plot(
        rises + falls,
        range(len(names)),
        "D",
        color=INK,
        mec="white",
        ms=5.5,
        label=words("net_change"),
    )
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.use_sticky_edges = False
    sideways(axes, names, "%", "+")
    for place, (rise, fall) in enumerate(zip(rises, falls, strict=True)):
        net = percent((rise + fall) / 100, sign="+")
        axes.annotate(net, (rise, place), (8, 0), textcoords="offset points", va="center")
    low, high = axes.get_xlim()
    axes.set(xlim=(low, high + 0.06 * (high - low)), xlabel=words("causes_axis"))
    note = words("causes_note") + words("largest_note", count=_MOST_PLANS) * (
        len(names) == _MOST_PLANS
    )
    return Chart(words("causes"), canvas.svg(), note)


def _signatures(closed: PublishedClose) -> Chart:
    # Asked for one by one, the plans are found without reading the whole of a large table.
    codes = sorted(row["plan"] for row in closed.rows(_LARGEST, _SIGNATURES))
    words, plans = closed.words, {code: closed.rows(_PROFITS, code) for code in codes}
    canvas = Canvas(len(plans), height=1.25, bottom=0.3)
    for axes, (plan, rows) in zip(canvas.panels, plans.items(), strict=True):
        rows = rows[:30]
        profits = np.multiply(column(rows, "book_profit"), column(rows, "in_force"))
        axes.vlines(
            column(rows, "policy_year"),
            0,
            profits,
            lw=min(14, 95 / len(rows)) * 3 / min(len(plans), 3),
            colors=[BLUE if profit >= 0 else RED for profit in profits],
        )
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set_xlim(0.3, len(rows) + 0.7)
        axes.set_title(words("plan_at_age", plan=shortened(plan, 20), age=rows[0]["age"]))
        whole_numbers(axes)
    return Chart(words("signatures"), canvas.svg(), words("signatures_note"))
