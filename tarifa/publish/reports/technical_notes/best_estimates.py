"""A technical note's best estimate: the flows of its worked example, and the method of booking."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from tarifa.adequacy.gross_premium.cells import Cells
from tarifa.adequacy.gross_premium.floors import floor_values
from tarifa.adequacy.gross_premium.monthly_flows import ITEMS, MEASURES
from tarifa.adequacy.gross_premium.outlook import Curve, Outlook
from tarifa.adequacy.gross_premium.plan_blocks import PlanBook
from tarifa.adequacy.gross_premium.plan_results import PlanResults
from tarifa.assumptions.basis_rows import read_bases
from tarifa.plans.basis import has_policy_costs, missing
from tarifa.plans.product import Floats
from tarifa.plans.risk_classes import Tables
from tarifa.pricing.tariff_on_sale import Tariffs
from tarifa.publish.reports.page import Absent, Block, Formulas, Grid
from tarifa.publish.reports.published_close import PublishedClose, Row, grouped
from tarifa.publish.reports.stored_settings import company_with_plan
from tarifa.publish.reports.wording import number, percent, rate
from tarifa.settings import SettingError

from .plan_facts import NotedPlan

_METHOD = (
    "RRC = max(BEL + MR, L)",
    "MR = CoC * BC * DU,\u2003BC = RCS * DV / Σ DV",
)


def booking_method(plan: NotedPlan) -> Iterator[Block]:
    if not plan.books_best_estimate:
        return
    words, booking = plan.words, plan.company["booking"]
    yield words("booking_text") + " " + words(f"booking_{booking['instalments']}")
    yield Formulas(_METHOD)
    if plan.settings["kind"].startswith("annuity"):
        loaded = words("loaded_annuity")
    elif booking["loaded_table"] and plan.settings["coverage"] == "death":
        loaded = words("loaded_table", table=booking["loaded_table"])
    else:
        loaded = words("loaded_multiple")
    text = words("booking_margin", cost=rate(booking["cost_of_capital"]), loaded=loaded)
    yield text + words("booking_estimate") * (booking["solvency_capital"] is None)
    yield words(f"booking_floor_{booking['floor']}")
    yield words("booking_registration")


class Projector:
    """Reads once what all the notes' projections share."""

    def __init__(self, closed: PublishedClose, tables: Tables) -> None:
        self._closed, self._tables = closed, tables

    def flows(self, plan: NotedPlan) -> Iterator[Block]:
        """Of a policy issued at the valuation date, just after its first payments."""
        if not self._closed.has("adequacy.monthly_cash_flows"):  # an earlier version's close
            return
        words, basis = plan.words, self._bases[plan.code]
        outlook, premium = self._outlook(plan), self._premium(plan)
        has_size = "average_sum" in basis
        if not (reason := missing(basis)):
            reason = (
                words("flows_no_rates")
                if not outlook
                else ""
                if premium
                else words("flows_no_premium")
            )
        if reason or not outlook:
            yield Absent(words("no_flows", reason=reason))
            return
        size, fee = basis["average_sum"].value[0] if has_size else None, plan.settings["policy_fee"]
        policies = 1000 / size if size else 0.0
        book = PlanBook(
            company_with_plan(self._closed, plan.code),
            plan.code,
            self._tables,
            Tariffs({plan.code: []}),
        )
        amounts = {"sum_assured": 1000.0, "policies": policies, "premium": premium}
        try:
            blocks = book.blocks(_cell(plan, amounts | {"fee": (fee or 0.0) * policies}), outlook)
        except SettingError as fault:  # with no policies, nothing has tried this basis yet
            yield Absent(words("no_flows", reason=str(fault).rstrip(".")))
            return
        results = PlanResults(blocks, [floor_values(book, block) for block in blocks])
        text = words("flows_text", premium=number(premium, 4))
        if size and (fee or has_policy_costs(basis)):
            text += words("flows_size", size=number(size), currency=plan.currency)
        text += words("flows_no_fee") * bool(fee and not size)
        text += words("flows_units") * (plan.settings["kind"] == "unit_linked")
        mortality = basis["mortality"]
        text += words(
            "flows_basis",
            level=percent(mortality.value[0]),
            table=mortality.mortality_table,
            lapse=percent(basis["lapse"].value[0]),
            discount=percent(outlook.curves[plan.currency].rates[0], 2),
        )
        if (select := basis["selection"].value) != (1.0,) * len(select):
            text += words("flows_selection", factors=", ".join(map(percent, select)))
        yield text + words("flows_improvement") * ("improvement" in basis)
        exchange_rate = outlook.exchange_rates[plan.currency]
        yield _grid(plan, {n: flow / exchange_rate for n, flow in results.yearly_flows.items()})

    def _premium(self, plan: NotedPlan) -> float:
        """The new tariff, or for want of one that on sale."""
        if plan.rate:
            return float(plan.rate["tariff_premium"])
        cell = plan.factors[0]
        listed = [
            row["premium"]
            for row in self._tariffs.get((plan.code, cell["age"]), [])
            if all(row[name] in (None, cell[name]) for name in ("sex", "smoker"))
        ]
        return float(listed[-1]) if listed else 0.0

    def _outlook(self, plan: NotedPlan) -> Outlook | None:
        home, basis = self._closed.currency, self._bases[plan.code]
        rates = grouped(self._rates.get(plan.code, []), "currency")
        if {home, plan.currency} <= rates.keys():
            exchange = {currency: rows[0]["exchange_rate"] for currency, rows in rates.items()}
            curves = {currency: _curve(rows) for currency, rows in rates.items()}
            inflation = tuple(row["inflation"] for row in rates[home])
            return Outlook(basis, curves, exchange, inflation, exchange[plan.currency])
        curve = self._curve_for_new_plan(plan) if plan.currency == home else None
        return curve and Outlook(basis, {home: curve}, {home: 1.0}, basis["inflation"].value)

    def _curve_for_new_plan(self, plan: NotedPlan) -> Curve | None:
        """What the close would discount its policies at, if it had any."""
        settings, home = plan.company["adequacy"], plan.currency
        if plan.settings["kind"] == "variable_life":
            return Curve((plan.settings["interest"],))
        stated = settings["discount"]
        stated = settings["discount_by_currency"].get(home) if stated is None else stated
        if stated is None:
            return Curve(self._bases[plan.code]["interest"].value)
        if isinstance(stated, float | int):
            return Curve((stated,))
        for code, rows in self._rates.items():
            if plan.company["plans"][code]["kind"] != "variable_life":
                return _curve(grouped(rows, "currency")[home])
        return None

    @cached_property
    def _bases(self) -> dict[str, Any]:
        return read_bases(self._closed.connection, "best_estimate")

    @cached_property
    def _rates(self) -> dict[str, list[Row]]:
        return grouped(self._closed.rows("from adequacy.rates order by plan, year"), "plan")

    @cached_property
    def _tariffs(self) -> dict[tuple[str, int], list[Row]]:
        query = """select plan, age, sex, smoker, premium from raw.tariffs
            order by sex is not null, smoker is not null"""
        return grouped(self._closed.rows(query), "plan", "age")


def _curve(rows: list[Row]) -> Curve:
    return Curve(tuple(row["discount_rate"] for row in rows), rows[0]["by_policy_year"])


def _cell(plan: NotedPlan, amounts: dict[str, float]) -> Cells:
    """As a row of `staging.projection_cells`."""
    life = plan.rate or plan.factors[0]
    zeros = ("own_term", "own_premium_term", "extra_mortality", "years_before_term", "month")
    cell = {name: life[name] for name in ("age", "sex", "smoker")} | dict.fromkeys(zeros, 0)
    cell |= {"status": "active", "currency": plan.currency, "frequency": 1, "last_month": 9999}
    cell |= {"face": 1.0, "fund_earned": 0.0}
    for name in (*MEASURES, "unpriced_sum"):
        cell[f"{name}_after"] = amounts.get(name, 0.0)
        cell[f"{name}_before"] = cell[f"overdue_{name}"] = 0.0
    return Cells.of({name: np.array([value]) for name, value in cell.items()})


def _grid(plan: NotedPlan, yearly: dict[str, Floats]) -> Grid:
    words, used = plan.words, np.flatnonzero(np.any(list(yearly.values()), axis=0))
    names = [name for name in (*ITEMS, "funds") if yearly[name].any()]
    names += ["net_outgo", "present_value"]
    shown = np.array([yearly[name][used] for name in names])
    rows = [*zip(map(str, used + 1), shown.T.tolist(), strict=True)]
    rows.append((words("total"), shown.sum(axis=1).tolist()))
    return Grid(
        words("flows_table"),
        [words("year"), *(words.term("item", name) for name in names)],
        [[label, *(number(amount, 4) for amount in amounts)] for label, amounts in rows],
        labels=0,
        has_total=True,
        note=words("flows_note"),
    )
