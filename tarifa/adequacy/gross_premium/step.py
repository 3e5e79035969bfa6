"""The gross premium valuation. NumPy projects cells, and SQL scales them to policies."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from tarifa.adequacy import tables as adequacy
from tarifa.load.missing_inputs import no_valuation
from tarifa.messages import listed, tr
from tarifa.plans.arrow_rows import Rows, batches
from tarifa.plans.basis import Basis, missing
from tarifa.plans.product import Floats, run_on
from tarifa.reserves import tables as reserves
from tarifa.warehouse.build import Build, SkipStep
from tarifa.warehouse.progress import counted

from .cells import Cells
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
        left_out, scenarios = defaultdict(list), []
        with batches(build.append) as add:
            for held in counted(build.records(_HELD), tr("plans")):
                code = held.pop("plan")
                if reason := missing(today.bases[code], per_unit=False):
                    left_out[reason].append(code)
                    continue
                own, book = cells.pop(code), today.book(code)
                outlook, unstated = today.outlook(code, set(own["currency"]))
                blocks = book.blocks(own, outlook)
                floors = [floor_values(book, block) for block in blocks]
                results = PlanResults(blocks, floors, own.funds(outlook.exchange_rates))
                rows = results.scenario_rows(build.company.adequacy, held)
                scenarios += [row | {"plan": code} for row in rows]
                first = {n: flow[:PUBLISHED_MONTHS] for n, flow in results.monthly_flows.items()}
                add(CASH_FLOWS, _flows(code, "year", results.yearly_flows))
                add(MONTHLY_CASH_FLOWS, _flows(code, "month", first))
                for part in _rates(code, outlook, build.company.currency):
                    add(RATES, part)
                for part in results.unit_values():
                    add(UNIT_VALUES, part)
                _warn(build, code, unstated, is_unpriced=bool(book.unpriced))
                _warn_of_forfeits(build, code, outlook.basis)
        reasons = [
            tr("{plans} cannot be projected: {reason}", plans=listed(codes), reason=why)
            for why, codes in left_out.items()
        ]
        if not scenarios:
            raise SkipStep("; ".join(reasons) or tr("no policy is in force"))
        for reason, codes in left_out.items():
            build.warn(
                RESERVE_ADEQUACY,
                tr(
                    "{plans} cannot be projected: {reason}. So it is not known whether the reserve "
                    "is enough. Add the expense files, or give the expenses in the plan's "
                    "best_estimate section.",
                    reason=reason,
                    plans=listed(codes),
                ),
            )
        build.append(RESERVE_ADEQUACY, scenarios)


def closing_cells(build: Build) -> dict[str, Cells]:
    """By plan."""
    return Cells.by_plan(build.connection.execute(_CELLS).to_arrow_table())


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


def _flows(code: str, period: str, flows: dict[str, Floats]) -> Rows:
    """The periods that have any."""
    has_any = np.any(list(flows.values()), axis=0)
    key = {"plan": code, period: np.arange(has_any.size) + 1}
    return Rows(has_any.size, key | flows).where(has_any)


def _rates(code: str, outlook: Outlook, home: str) -> Iterator[Rows]:
    for currency, curve in sorted(outlook.curves.items()):
        years = max(len(curve.rates), len(outlook.inflation) * (currency == home))
        columns = {
            "plan": code,
            "currency": currency,
            "year": np.arange(years) + 1,
            "by_policy_year": curve.by_policy_year,
            "discount_rate": run_on(curve.rates, years),
            "inflation": run_on(outlook.inflation, years) if currency == home else None,
            "exchange_rate": outlook.exchange_rates[currency],
        }
        yield Rows(years, columns)


def _warn(build: Build, code: str, unstated: list[str], *, is_unpriced: bool) -> None:
    for currency in unstated:
        build.warn(
            RESERVE_ADEQUACY,
            tr(
                "Policies in {currency} on plans in another currency are discounted at their "
                "technical rates. Set adequacy.discount_by_currency to a rate or a curve for that "
                "currency.",
                currency=currency,
            ),
        )
    if is_unpriced:
        build.warn(
            RESERVE_ADEQUACY,
            tr(
                "{plans}: policies with no annual_premium and no tariff on sale are projected at "
                "the net premium, which has no loading for their expenses. Give their "
                "annual_premium, or add the tariff on sale.",
                plans=listed([code]),
            ),
        )
    if (build.company.plans[code].annuity_frequency or 1) > 1:
        build.warn(
            RESERVE_ADEQUACY,
            tr(
                "{plans}: the best estimate pays the annuity at its own frequency, but the tariff "
                "and the technical reserve pay it yearly. Allow for that difference when you "
                "compare the reserve with the best estimate.",
                plans=listed([code]),
            ),
        )


def _warn_of_forfeits(build: Build, code: str, basis: Basis) -> None:
    lapse = basis["paid_up_lapse"]
    if lapse.origin == "study" and lapse.value[0] and build.company.plans[code].surrender == (0.0,):
        build.warn(
            RESERVE_ADEQUACY,
            tr(
                "{plans}: policies with no premium left to pay are projected to be surrendered, "
                "but the plan has no surrender value, so the best estimate counts their whole "
                "reserve as a gain. Set surrender, or best_estimate.paid_up_lapse = 0.",
                plans=listed([code]),
            ),
        )
