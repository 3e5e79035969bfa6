"""The best estimate and the tariff on the proposed basis, against those on the approved one."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tarifa.assumptions.basis_rows import read_proposed
from tarifa.assumptions.tables import APPROVAL
from tarifa.load.missing_inputs import no_valuation
from tarifa.messages import listed, tr
from tarifa.plans.basis import missing
from tarifa.pricing.priced_plans import PricedPlans
from tarifa.settings import SettingError
from tarifa.warehouse.build import Build, SkipStep
from tarifa.warehouse.progress import counted

from .adoption_tables import ADOPTION_COST
from .gross_premium.floors import floor_values
from .gross_premium.plan_results import PlanResults
from .gross_premium.step import closing_cells
from .gross_premium.tables import RESERVE_ADEQUACY
from .gross_premium.today import Today

_LARGE = 0.02
"""As a share of a plan's tariff, or of the larger of its best estimate and its reserve."""

_ByPlan = dict[str, dict[str, float]]


def write_adoption_cost(build: Build) -> None:
    with build.step(ADOPTION_COST):
        codes = [r["plan"] for r in build.records(f"from {APPROVAL} where is_approved order by 1")]
        if not codes and (reason := no_valuation(build)):
            raise SkipStep(reason)
        if not codes:
            return
        values, tariffs = _best_estimates(build, codes), _tariffs(build, codes)
        build.append(ADOPTION_COST, [{"plan": c} | values[c] | tariffs[c] for c in codes])
        large = build.records(
            f"""select plan, best_estimate_change as change from {ADOPTION_COST} as cost
            left join (from {RESERVE_ADEQUACY} where scenario = 'base') as held using (plan)
            where abs(tariff_change) > $1 or abs(best_estimate_change)
                > $1 * greatest(abs(cost.best_estimate), held.booked_reserve) order by plan""",
            _LARGE,
        )
        if large:
            build.warn(
                ADOPTION_COST,
                tr(
                    "The proposed basis would move the best estimate or the tariff of {plans} by "
                    "over 2%. See {table}. If you accept the proposal, run `tarifa approve`.",
                    plans=listed(row["plan"] for row in large),
                    table=str(ADOPTION_COST),
                ),
                at_stake=sum(abs(row["change"] or 0.0) for row in large) or None,
            )


def _best_estimates(build: Build, codes: Collection[str]) -> _ByPlan:
    found: _ByPlan = defaultdict(dict)
    in_use = build.records(f"from {RESERVE_ADEQUACY} where scenario = 'base'")
    if not in_use:
        return found
    bases, cells = read_proposed(build.connection, "best_estimate"), closing_cells(build)
    today = replace(Today.read(build), bases=bases, approved={})
    for row in in_use:
        if (code := row["plan"]) not in codes or missing(bases[code], per_unit=False):
            continue
        own, book = cells[code], today.book(code)
        outlook = today.outlook(code, set(own["currency"]))[0]
        blocks = book.blocks(own, outlook)
        funds = own.funds(outlook.exchange_rates)
        results = PlanResults(blocks, [floor_values(book, block) for block in blocks], funds)
        proposed = results.best_estimate
        found[code] = {
            "best_estimate": row["best_estimate"],
            "proposed_best_estimate": proposed,
            "best_estimate_change": proposed - row["best_estimate"],
        }
    return found


def _tariffs(build: Build, codes: Collection[str]) -> _ByPlan:
    found: _ByPlan = defaultdict(dict)
    try:
        priced = PricedPlans.read(build)
    except SkipStep:
        return found
    bases = read_proposed(build.connection, "pricing")
    for code in counted(codes, tr("plans")):
        if not (pricers := priced.of(code)):
            continue
        proposed = None
        # A proposal that has no premium must not stop a close that does not use it.
        with suppress(SettingError):
            if not missing(bases[code]):
                proposed = [replace(each, basis=bases[code]).premium for each in pricers]
        if proposed is None:
            build.warn(
                ADOPTION_COST,
                tr(
                    "{plans} could not be priced on the proposed basis. So its effect on the "
                    "tariff is unknown. Review the proposed assumptions, above all the expenses, "
                    "before you approve them.",
                    plans=listed([code]),
                ),
            )
            continue
        changes = np.concatenate(proposed) / np.concatenate([p.premium for p in pricers]) - 1
        found[code] = {
            "tariff_change": float(changes.mean()),
            "lowest_tariff_change": float(changes.min()),
            "highest_tariff_change": float(changes.max()),
        }
    return found
