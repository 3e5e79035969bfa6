"""The gross premium valuation. NumPy projects cells, and SQL scales them to policies."""

from collections import defaultdict
from typing import Any

import pandas as pd
import pyarrow as pa

from tarifa.adequacy import tables as adequacy
from tarifa.load.missing_inputs import no_valuation
from tarifa.plans.basis import Basis, missing
from tarifa.plans.product import run_on
from tarifa.reserves import tables as reserves
from tarifa.warehouse.build import Build, SkipStep

from .floors import floor_values
from .outlook import Outlook
from .plan_results import PlanResults
from .tables import (
    BEST_ESTIMATES,
    CASH_FLOWS,
    CELL_KEY,
    MONTHLY_CASH_FLOWS,
    PROJECTION_CELLS,
    PUBLISHED_MONTHS,
    RATES,
    RESERVE_ADEQUACY,
    UNIT_VALUES,
)
from .today import Today

_HELD = f"""
    select plan, booked_reserve, expense_reserve,
        coalesce(sufficiency_reserve, 0) as sufficiency_reserve
    from (
        select plan, quick_total(booked_reserve) as booked_reserve,
            quick_total(expense_reserve) as expense_reserve
        from {reserves.POLICY_RESERVES} where not is_short_term group by plan
    ) left join {adequacy.SUFFICIENCY_RESERVES} using (plan) order by plan"""
_CELLS = f"""
    select * exclude (fate) from {PROJECTION_CELLS} where is_closing
    order by {", ".join(CELL_KEY)}, fate"""


def write_gross_premium_valuation(build: Build) -> None:
    with build.step(RESERVE_ADEQUACY, CASH_FLOWS, MONTHLY_CASH_FLOWS, RATES, UNIT_VALUES):
        if reason := no_valuation(build):
            raise SkipStep(reason)
        today, cells = Today.read(build), closing_cells(build)
        tables: dict[Any, list[pd.DataFrame]] = defaultdict(list)
        left_out = defaultdict(list)
        for held in build.records(_HELD):
            code = held.pop("plan")
            if reason := missing(today.bases[code], per_unit=False):
                left_out[reason].append(code)
                continue
            own, book = cells[code], today.book(code)
            outlook, unstated = today.outlook(code, set(own["currency"]))
            blocks = book.blocks(own, outlook)
            funds = float(own["fund"] @ own["currency"].map(outlook.exchange_rates))
            results = PlanResults(blocks, [floor_values(book, block) for block in blocks], funds)
            yearly, monthly = results.yearly, results.monthly.iloc[:PUBLISHED_MONTHS]
            for table, rows in {
                RESERVE_ADEQUACY: pd.DataFrame(results.scenario_rows(build.company.adequacy, held)),
                CASH_FLOWS: yearly[yearly.any(axis=1)].reset_index(),
                MONTHLY_CASH_FLOWS: monthly[monthly.any(axis=1)].reset_index(),
                RATES: _rates(outlook, build.company.currency),
            }.items():
                tables[table].append(rows.assign(plan=code))
            tables[UNIT_VALUES].append(results.unit_values())
            _warn(build, code, unstated, is_unpriced=bool(book.unpriced))
            _warn_of_forfeits(build, code, outlook.basis)
        reasons = [
            f"{', '.join(codes)} cannot be projected: {why}" for why, codes in left_out.items()
        ]
        if not tables:
            raise SkipStep("; ".join(reasons) or "no policy is in force")
        for reason in reasons:
            build.warn(RESERVE_ADEQUACY, f"{reason}. So no deficiency is known.")
        for table, parts in tables.items():
            build.append(table, pa.Table.from_pandas(pd.concat(parts), preserve_index=False))


def closing_cells(build: Build) -> dict[str, pd.DataFrame]:
    """By plan. By way of Arrow, their text reaches pandas without being copied."""
    cells = build.connection.execute(_CELLS).to_arrow_table().to_pandas()
    return dict(iter(cells.groupby("plan")))


def unreconciled_plans(build: Build) -> int:
    """How many plans' policies or cash flows do not add up to their best estimate."""
    count: int = build.scalar(
        f"""select count(*) from {RESERVE_ADEQUACY}
        left join (select plan, total(best_estimate) as by_policy,
            total(abs(best_estimate)) as size,
            count(best_estimate) as projected from {BEST_ESTIMATES} group by 1) using (plan)
        left join (select plan, total(present_value) as by_year from {CASH_FLOWS} group by 1)
            using (plan)
        join (select plan, count(*) as valued from {reserves.POLICY_RESERVES} group by 1)
            using (plan)
        where scenario = 'base' and not coalesce(projected = valued and greatest(
            abs(by_policy - best_estimate), abs(coalesce(by_year, 0) - best_estimate)
        ) <= 0.01 + 1e-9 * size, false)"""
    )
    return count


def _rates(outlook: Outlook, home: str) -> pd.DataFrame:
    rows = []
    for currency, curve in sorted(outlook.curves.items()):
        years = max(len(curve.rates), len(outlook.inflation) * (currency == home))
        columns = {
            "currency": currency,
            "year": range(1, years + 1),
            "by_policy_year": curve.by_policy_year,
            "discount_rate": run_on(curve.rates, years),
            "inflation": run_on(outlook.inflation, years) if currency == home else float("nan"),
            "exchange_rate": outlook.exchange_rates[currency],
        }
        rows.append(pd.DataFrame(columns))
    return pd.concat(rows)


def _warn(build: Build, code: str, unstated: list[str], *, is_unpriced: bool) -> None:
    for currency in unstated:
        build.warn(
            RESERVE_ADEQUACY,
            f"Policies in {currency} on plans in another currency are discounted at their "
            "technical rates. Set adequacy.discount_by_currency.",
        )
    if is_unpriced:
        build.warn(
            RESERVE_ADEQUACY,
            f"{code}: policies with no annual_premium and no tariff on sale are projected "
            "at the net premium, which has no loading for their expenses.",
        )
    if (build.company.plans[code].annuity_frequency or 1) > 1:
        build.warn(
            RESERVE_ADEQUACY,
            f"{code}: the best estimate pays the annuity at its own frequency, but the tariff and "
            f"the technical reserve pay it yearly.",
        )


def _warn_of_forfeits(build: Build, code: str, basis: Basis) -> None:
    lapse = basis["paid_up_lapse"]
    if lapse.origin == "study" and lapse.value[0] and build.company.plans[code].surrender == (0.0,):
        build.warn(
            RESERVE_ADEQUACY,
            f"{code}: policies with no premium left to pay are surrendered, but the plan has no "
            "surrender value, so the best estimate gains their whole reserve. Set surrender, or "
            "best_estimate.paid_up_lapse = 0.",
        )
