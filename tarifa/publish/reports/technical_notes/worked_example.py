"""A technical note's worked example, recomputed from the published rates and benefits."""

from collections.abc import Iterator, Sequence

import numpy as np

from tarifa.publish.reports.page import Block, Formulas, Grid
from tarifa.publish.reports.published_close import Row, column
from tarifa.publish.reports.wording import Words, number, percent

from .plan_facts import NotedPlan

_FIRST_YEARS, _STRIDE = 10, 5
_WORKSHEET = (
    "premium",
    "premium_expense",
    "unit_expense",
    "death_rate",
    "lapse_rate",
    "book_profit",
    "weight",
    "value_of_profit",
)
_VALUES = (
    "death_benefit",
    "survival_benefit",
    "net_premium",
    "terminal_reserve",
    "surrender_value",
    "paid_up_sum",
    "extended_years",
    "extended_days",
    "extended_endowment",
)
_FUNDS = ("face", "fund", "death_benefit", "reserve", "surrender_value")
_DECIMALS = {"weight": 5, "death_rate": 6, "extended_years": 0, "extended_days": 0}


def worked_example(plan: NotedPlan) -> Iterator[Block]:
    words, first = plan.words, plan.factors[0]
    risk_class = words.risk_class(plan.rate or first)
    yield words(
        "example_text", age=first["age"], risk_class=f" ({risk_class.lower()})" * bool(risk_class)
    )
    yield Formulas(list(_net_workings(plan)))
    yield _table(words, words("values_table"), plan.factors, _VALUES, words("values_note"))
    if plan.funds:
        yield _table(
            words,
            words("funds_table", rate=percent(plan.funds[0]["fund_return"], 2)),
            plan.funds,
            _FUNDS,
        )
    if plan.rate and plan.equation:
        part = {
            name: number(plan.equation[name], 4)
            for name in ("benefits", "expenses", "profit_loading")
        }
        added = plan.rate.get("raised_by") or 0.0
        yield words("tariff_workings")
        yield Formulas(
            [
                f"G = ({part['benefits']} + {part['expenses']} + {part['profit_loading']}) / "
                f"{number(plan.equation['annuity'], 6)}{f' + {number(added, 4)}' * bool(added)} = "
                f"{number(plan.equation['premium'] + added, 4)}"
            ]
        )
        if added:
            yield words("premium_raised", amount=number(added, 4))
        names = (
            "tariff_premium",
            "half_yearly_premium",
            "quarterly_premium",
            "monthly_premium",
            "current_premium",
        )
        yield Grid(
            "", words.names(*names), [[number(plan.rate[name], 4) for name in names]], labels=0
        )
        counted = [row for row in plan.worksheet if row["in_horizon"]]
        note = words(
            "worksheet_note",
            profit=number(plan.rate["profit"], 4),
            margin=percent(plan.rate["margin"], 2),
            years=len(counted),
        )
        yield _table(words, words("worksheet"), counted, _WORKSHEET, note)


def _net_workings(plan: NotedPlan) -> Iterator[str]:
    rows, interest = plan.factors, plan.settings["interest"]
    q, v, first = np.array(column(rows, "death_rate")), 1 / (1 + interest), rows[0]
    weight = np.cumprod([1, *(v * (1 - q))])
    on_death = weight[:-1] @ (v * q * column(rows, "death_benefit"))
    on_survival = weight @ [first["initial_survival_benefit"], *column(rows, "survival_benefit")]
    annuity = weight[:-1] @ column(rows, "premium_pattern")
    value = on_death + on_survival
    yield f"A = {number(on_death, 4)} + {number(on_survival, 4)} = {number(value, 4)}"
    yield f"P = {number(value, 4)} / {number(annuity, 6)} = {number(value / annuity, 4)}"
    if q[0] < 1:
        premium, paid, benefit = (
            first["net_premium"],
            first["initial_survival_benefit"],
            first["death_benefit"],
        )
        reserve = ((premium - paid) * (1 + interest) - q[0] * benefit) / (1 - q[0])
        yield (
            f"V_{{1}} = [ ({number(premium, 4)} - {number(paid, 2)}) * {1 + interest:g} - "
            f"{q[0]:.6f} * {number(benefit, 2)} ] / {1 - q[0]:.6f} = {number(reserve, 4)}"
        )


def _table(words: Words, title: str, rows: list[Row], names: Sequence[str], note: str = "") -> Grid:
    """The first years, and then every fifth and the last. Columns of zeros are left out."""
    shown = [
        row
        for row in rows
        if row["policy_year"] <= _FIRST_YEARS
        or row["policy_year"] % _STRIDE == 0
        or row is rows[-1]
    ]
    names = [name for name in names if name.endswith("reserve") or any(row[name] for row in rows)]
    cells = [
        [str(row["policy_year"]), *(_cell(name, row[name]) for name in names)] for row in shown
    ]
    return Grid(
        title,
        [words("year"), *(words(f"column_{name}") for name in names)],
        cells,
        labels=0,
        note=note,
    )


def _cell(name: str, value: float | None) -> str:
    if name in ("premium_expense", "lapse_rate"):
        return percent(value, 2)
    return number(value, _DECIMALS.get(name, 2 if name.endswith("benefit") else 4))
