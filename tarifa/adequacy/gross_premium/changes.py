"""The analysis of change: each cause of the move in the best estimate, valued in turn."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tarifa.adequacy.booking import changes as booking
from tarifa.assumptions.ageing import months_since
from tarifa.assumptions.basis_rows import bases_from
from tarifa.load import previous_valuation as previous
from tarifa.messages import tr
from tarifa.plans.basis import Basis, missing
from tarifa.settings import Classes
from tarifa.warehouse.build import Build, SkipStep
from tarifa.warehouse.progress import counted

from .cells import Cells
from .outlook import Curve, Outlook
from .plan_blocks import PlanBook
from .tables import CHANGES, PROJECTION_CELLS, RESERVE_ADEQUACY
from .today import Today

STEPS = (
    *(
        "opening",
        "corrections",
        "interest",
        "expected_flows",
        "exits",
        "alterations",
        "new_business",
    ),
    *("mortality", "lapse", "expenses", "curve", "currency", "funds", "overdue_premiums"),
)
_LAST = ("unexplained", "closing")
_GROUPS = {
    "mortality": ("mortality", "selection", "improvement"),
    "lapse": ("lapse", "paid_up_lapse"),
}
_APART = ("funds", "overdue_premiums")
"""The parts of a best estimate that are amounts held or owed today, and are not projected."""
_NONE = dict.fromkeys(("best_estimate", *_APART), 0.0)


def write_changes(build: Build) -> None:
    with build.step(CHANGES):
        then = {row["plan"]: row for row in build.records(f"from {previous.BEST_ESTIMATES}")}
        now = {
            row["plan"]: row
            for row in build.records(f"from {RESERVE_ADEQUACY} where scenario = 'base'")
        }
        if not then:
            raise SkipStep(
                build.skip_reason(RESERVE_ADEQUACY)
                or tr("no earlier close has a monthly best estimate")
            )
        as_of, opening = build.company.as_of, next(iter(then.values()))["as_of"]
        months = months_since(opening, as_of)
        today, bases = Today.read(build), bases_from(build.connection, str(previous.BASIS))
        every = build.connection.execute(f"from {PROJECTION_CELLS} order by all")
        cells = Cells.by_plan(every.to_arrow_table())
        rates = dict(iter(build.frame(f"from {previous.RATES} order by all").groupby("plan")))
        is_booked = build.company.booking.is_best_estimate
        booked = booking.booked_changes(build) if is_booked else {}
        order = (*STEPS, *booking.STEPS * is_booked, *_LAST)
        rows: list[dict[str, Any]] = []
        for code in counted(sorted(then.keys() | now.keys()), tr("plans")):
            old, new = then.get(code, _NONE), now.get(code, _NONE)
            steps = {name: new[name] - old[name] for name in _APART}
            projected = old["best_estimate"] - sum(old[name] for name in _APART)
            if code in cells and not missing(today.bases[code], per_unit=False):
                outlook = today.outlook(code, set(cells[code]["currency"]))[0]
                earlier = (
                    _earlier(today, code, outlook, bases[code], rates[code])
                    if code in then
                    else outlook
                )
                steps |= _valuations(
                    today.book(code), cells[code], projected, earlier, outlook, months
                )
            else:  # the files or the settings no longer let it be projected
                steps["corrections"] = -projected
            steps["unexplained"] = new["best_estimate"] - old["best_estimate"] - sum(steps.values())
            steps |= {"opening": old["best_estimate"], "closing": new["best_estimate"]}
            for step, amount in booked.get(code, {}).items():
                steps[step] = steps.get(step, 0.0) + amount
            rows += [
                {"plan": code, "position": position, "step": step, "amount": steps.get(step, 0.0)}
                for position, step in enumerate(order, start=1)
            ]
        build.append(CHANGES, rows)


def _earlier(today: Today, code: str, now: Outlook, basis: Basis, rates: pd.DataFrame) -> Outlook:
    """The previous close's outlook. What it lacked, such as a new currency, is today's."""
    curves, exchange_rates, inflation = dict(now.curves), dict(now.exchange_rates), now.inflation
    for key, rows in rates.groupby("currency"):
        currency, first = str(key), rows.iloc[0]
        curves[currency] = Curve(tuple(rows["discount_rate"]), bool(first["by_policy_year"]))
        exchange_rates[currency] = float(first["exchange_rate"])
        inflation = tuple(rows["inflation"]) if currency == today.company.currency else inflation
    mortality = basis["mortality"]
    if (
        not {mortality.mortality_table, *(mortality.classes or Classes()).tables.values()}
        <= today.tables.keys()
    ):
        basis = _swapped(basis, now.basis, _GROUPS["mortality"])
    cost_rate = exchange_rates[today.company.plans[code].currency or today.company.currency]
    return Outlook(basis, curves, exchange_rates, inflation, cost_rate)


def _valuations(
    book: PlanBook, cells: Cells, opening: float, then: Outlook, now: Outlook, months: int
) -> dict[str, float]:
    """Each cause is the difference between two valuations that differ in it alone."""

    def value(chosen: Cells, outlook: Outlook) -> float:
        return sum(block.present_value() for block in book.blocks(chosen, outlook))

    def of(point: str, *fates: str) -> Cells:
        return cells.at(
            (cells["is_closing"] == (point == "closing")) & np.isin(cells["fate"], fates)
        )

    blocks = book.blocks(of("previous", "stays", "altered", "left"), then)
    restated, rolled = (
        sum(b.present_value() for b in blocks),
        [b.rolled_forward(months) for b in blocks],
    )
    paid, expected = (sum(each[part] for each in rolled) for part in (0, 1))
    aged = (
        replace(then, mortality_age=months, cost_age=months, curve_age=months)
        if then is not now
        else now
    )
    stayed, unaltered = (
        value(earlier.having(month=earlier["month"] + months), aged)
        for earlier in (of("previous", "stays"), of("previous", "altered"))
    )
    closing = of("closing", "stays", "altered", "new")
    steps = {
        "corrections": restated - opening,
        "interest": expected + paid - restated,
        "expected_flows": -paid,
        "exits": stayed + unaltered - expected,
        "alterations": value(of("closing", "altered"), aged) - unaltered,
        "new_business": value(of("closing", "new"), aged),
    }
    before = value(closing, aged)
    for step, outlook in _towards(aged, now):
        after = before if outlook is None else value(closing, outlook)
        steps[step], before = after - before, after
    return steps


def _towards(then: Outlook, now: Outlook) -> Iterator[tuple[str, Outlook | None]]:
    """Today's outlook, one part at a time. None where that part is the same."""
    others = (then.basis.keys() | now.basis.keys()) - {
        n for names in _GROUPS.values() for n in names
    }
    improves = "improvement" in then.basis or "improvement" in now.basis
    changes: Mapping[str, tuple[Collection[str], dict[str, Any]]] = {
        "mortality": (_GROUPS["mortality"], {"mortality_age": 0} if improves else {}),
        "lapse": (_GROUPS["lapse"], {}),
        "expenses": (
            others,
            {"inflation": now.inflation, "cost_rate": now.cost_rate, "cost_age": 0},
        ),
        "curve": ((), {"curves": now.curves, "curve_age": 0}),
        "currency": ((), {"exchange_rates": {c: now.exchange_rates[c] for c in now.curves}}),
    }
    outlook = replace(then, exchange_rates={c: then.exchange_rates[c] for c in now.curves})
    for step, (names, parts) in changes.items():
        moved = replace(outlook, basis=_swapped(outlook.basis, now.basis, names), **parts)
        yield step, None if moved == outlook else moved
        outlook = moved


def _swapped(basis: Basis, other: Basis, names: Collection[str]) -> Basis:
    kept = {name: item for name, item in basis.items() if name not in names}
    return kept | {name: other[name] for name in names if name in other}
