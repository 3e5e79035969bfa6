"""The gross premium valuation. NumPy projects cells, and SQL scales them to policies."""

from collections import defaultdict

import pandas as pd

from tarifa.adequacy import tables as adequacy
from tarifa.assumptions.basis_rows import read_bases
from tarifa.assumptions.proposal import proposals
from tarifa.load.exchange_rates import ExchangeRates
from tarifa.load.inputs import CURVES
from tarifa.load.missing_inputs import no_valuation
from tarifa.load.mortality_tables import mortality_tables
from tarifa.plans.basis import missing
from tarifa.pricing.tariff_on_sale import Tariffs
from tarifa.reserves import tables as reserves
from tarifa.studies.saved_tables import own_tables
from tarifa.warehouse.build import Build, SkipStep

from .blocks import Market, blocks
from .discounting import stated_rates
from .plan_results import scenario_rows, yearly_cash_flows
from .tables import BEST_ESTIMATES, CASH_FLOWS, PROJECTION_CELLS, RESERVE_ADEQUACY, UNIT_VALUES

_HELD = f"""
    select plan, total(booked_reserve) as booked_reserve, total(expense_reserve) as expense_reserve,
        coalesce(any_value(sufficiency_reserve), 0) as sufficiency_reserve,
        coalesce(any_value(funds), 0) as funds
    from {reserves.POLICY_RESERVES}
    left join {adequacy.SUFFICIENCY_RESERVES} using (plan)
    left join (select plan, total(fund) as funds from {PROJECTION_CELLS} group by 1)
        using (plan)
    where not is_short_term group by plan order by plan"""


def write_gross_premium_valuation(build: Build) -> None:
    with build.step(RESERVE_ADEQUACY, CASH_FLOWS, UNIT_VALUES):
        if reason := no_valuation(build):
            raise SkipStep(reason)
        bases, priors = read_bases(build.connection, "best_estimate"), proposals(build)
        market = Market(
            mortality_tables(build.connection) | own_tables(build.connection),
            Tariffs.read(build),
            ExchangeRates.read(build),
            stated_rates(build.company, build.frame(f"from {CURVES}")),
        )
        verdicts, flows, factors, left_out = [], [], [], defaultdict(list)
        for held in build.records(_HELD):
            code = held["plan"]
            if reason := missing(bases[code], per_unit=False):
                left_out[reason].append(code)
                continue
            cells = build.frame(f"from {PROJECTION_CELLS} where plan = ? order by all", code)
            parts = list(blocks(cells, priors[code], bases[code], market))
            for warning in {warning for block in parts for warning in block.warnings}:
                build.warn(RESERVE_ADEQUACY, warning)
            base = [block.valued({}) for block in parts]
            yearly = yearly_cash_flows(base, held["funds"])
            verdicts += scenario_rows(build.company.adequacy, held, parts, base, yearly)
            flows.append(yearly[yearly.any(axis=1)].reset_index().assign(plan=code))
            factors += [block.unit_values(value) for block, value in zip(parts, base, strict=True)]

        reasons = [
            f"{', '.join(codes)} cannot be projected: {why}" for why, codes in left_out.items()
        ]
        if not verdicts:
            raise SkipStep("; ".join(reasons) or "no policy is in force")
        for reason in reasons:
            build.warn(RESERVE_ADEQUACY, f"{reason}. So no deficiency is known.")
        build.append(RESERVE_ADEQUACY, verdicts)
        build.append(CASH_FLOWS, pd.concat(flows)[CASH_FLOWS.column_names])
        build.append_all(UNIT_VALUES, factors)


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
