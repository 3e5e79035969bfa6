"""Stage 7: the gross premium valuation. NumPy projects cells, and SQL scales them to policies."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tarifa import actuarial
from tarifa.products.basis import missing
from tarifa.products.book_value import BookValue
from tarifa.products.run_off import ITEMS, MEASURES
from tarifa.products.stored import read_bases
from tarifa.products.tables import mortality_tables, own_tables
from tarifa.schema import adequacy, reserves
from tarifa.schema.adequacy import BEST_ESTIMATES, CASH_FLOWS, RESERVE_ADEQUACY
from tarifa.settings.valuation import Adequacy
from tarifa.warehouse.build import Build, SkipStep

from .assumptions import proposals
from .discounting import discount_settings
from .in_force_blocks import CELL, Block, blocks
from .skips import no_valuation

_RISKS = {
    "mortality": ("mortality_up", "mortality_down"),
    "lapse": ("lapse_up", "lapse_down", "mass_lapse"),
    "expense": ("expenses_up", "inflation_up"),
}
_HALF_A_CENT = 0.005

_HELD = f"""
    select plan, total(booked_reserve) as booked_reserve, total(expense_reserve) as expense_reserve,
        coalesce(any_value(sufficiency_reserve), 0) as sufficiency_reserve,
        coalesce(any_value(funds), 0) as funds
    from {reserves.POLICY_RESERVES}
    left join {adequacy.SUFFICIENCY_RESERVES} using (plan)
    left join (select plan, total(fund) as funds from {adequacy.PROJECTION_CELLS} group by 1)
        using (plan)
    group by plan order by plan"""


def write_gross_premium_valuation(build: Build) -> None:
    with build.step(RESERVE_ADEQUACY, CASH_FLOWS, BEST_ESTIMATES):
        if reason := no_valuation(build):
            raise SkipStep(reason)
        bases, priors = read_bases(build.connection, "best_estimate"), proposals(build)
        tables = mortality_tables(build.connection) | own_tables(build.connection)
        discounts, left_out = discount_settings(build), defaultdict(list)
        verdicts, flows, factors = [], [], []
        for held in build.records(_HELD):
            code = held["plan"]
            if reason := missing(bases[code], per_unit=False):
                left_out[reason].append(code)
                continue
            parts = list(blocks(build, priors[code], bases[code], tables, discounts))
            base = [block.valued({}) for block in parts]
            yearly = _cash_flows(base, held["funds"])
            verdicts += _verdicts(build.company.adequacy, held, parts, base, yearly)
            flows.append(yearly[yearly.any(axis=1)].reset_index().assign(plan=code))
            factors += [block.factors(value) for block, value in zip(parts, base, strict=True)]

        reasons = [
            f"{', '.join(codes)} cannot be projected: {why}" for why, codes in left_out.items()
        ]
        if not verdicts:
            raise SkipStep("; ".join(reasons) or "no policy is in force")
        for reason in reasons:
            build.warn(RESERVE_ADEQUACY, f"{reason}. So no deficiency is known.")
        build.append(RESERVE_ADEQUACY, verdicts)
        build.append(CASH_FLOWS, pd.concat(flows)[CASH_FLOWS.column_names])
        _scale_to_policies(build, pa.concat_tables(factors, promote_options="permissive"))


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


def _cash_flows(base: Sequence[BookValue], funds: float) -> pd.DataFrame:
    yearly = pd.concat(pd.DataFrame(value.cash_flows()) for value in base).groupby(level=0).sum()
    yearly["funds"] = funds * (yearly.index == 0)
    yearly["present_value"] += yearly["funds"]
    yearly["net_outgo"] = yearly[[*ITEMS, "funds"]].sum(axis=1)
    yearly["premiums"] = 0.0 - yearly["premiums"]
    return yearly.set_axis(pd.Index(yearly.index + 1, name="year"))


def _verdicts(
    settings: Adequacy,
    held: dict[str, Any],
    parts: Sequence[Block],
    base: Sequence[BookValue],
    yearly: pd.DataFrame,
) -> list[dict[str, Any]]:
    expected = sum(value.best_estimate for value in base)
    losses = {"base": 0.0}
    for name, size in settings.shocks:
        assumption, _, direction = name.rpartition("_")
        if name == "mass_lapse":
            losses[name] = size * sum(value.surrender_strain for value in base)
        else:
            shock = {assumption: size if direction == "up" else -size}
            losses[name] = sum(block.valued(shock).best_estimate for block in parts) - expected
    worst = [max(0.0, *(losses[name] for name in names)) for names in _RISKS.values()]
    capital = float(np.linalg.norm(worst))
    margin = actuarial.risk_margin(
        capital, yearly["benefits"].sum(), yearly["benefits_held"], settings.cost_of_capital
    )
    booked = {name: value for name, value in held.items() if name.endswith("_reserve")}
    short = expected + held["funds"] + margin - sum(booked.values())
    return [
        {
            "plan": held["plan"],
            "scenario": name,
            **booked,
            "best_estimate": expected + held["funds"] + loss,
            "loss": loss,
            "capital": capital,
            "risk_margin": margin,
            "deficiency": short + loss if short + loss >= _HALF_A_CENT else 0.0,
            "adequate": short < _HALF_A_CENT,
        }
        for name, loss in losses.items()
    ]


def _scale_to_policies(build: Build, factors: pa.Table) -> None:
    same = " and ".join(f"p.{name} is not distinct from f.{name}" for name in (*CELL, "position"))
    value = " + ".join(f"p.{name} * f.{name}" for name in (*MEASURES, "unpriced_sum"))
    build.connection.register("unit_values", factors)
    build.connection.execute(
        f"""insert into {BEST_ESTIMATES} by name
        select policy_id, p.plan, total({value} + p.fund) as best_estimate
        from staging.projection_pieces as p join unit_values as f on {same} group by all"""
    )
    build.connection.unregister("unit_values")
