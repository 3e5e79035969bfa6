"""Stage 4: each plan's prior, moved by the studies, with margins, and then overridden."""

from dataclasses import replace

import numpy as np

from tarifa.schema import results
from tarifa.schema.results import BASIS
from tarifa.settings import Assumed, Plan
from tarifa.warehouse.build import Build, SkipStep

from . import evidence
from .basis import COSTS, Assumption, Basis, prior_basis, to_rows, with_section
from .market import inflation_by_year, last_complete_year, mortality_tables
from .products import Floats, Tables
from .skips import NO_PLANS


def write_basis(build: Build) -> None:
    with build.step(BASIS):
        if not build.company.plans:
            raise SkipStep(NO_PLANS)
        tables = mortality_tables(build)
        for code, plan in build.company.plans.items():
            best = _best_estimate(build, code, plan, tables)
            for name, basis in [("best_estimate", best), ("pricing", _with_margins(build, best))]:
                final = with_section(basis, plan, plan.pricing or Assumed(), "override")
                build.append(BASIS, [row | {"basis": name, "plan": code} for row in to_rows(final)])
            _warn(build, code, plan, final)


def plan_prior(build: Build, code: str) -> Basis:
    """The assumptions behind the tariff on sale."""
    company = build.company
    average_sum = company.assumptions.average_sum or _average_sum(build, code)
    return prior_basis(company, company.plans[code], _latest_inflation(build)[1], average_sum)


def _best_estimate(build: Build, code: str, plan: Plan, tables: Tables) -> Basis:
    prior = plan_prior(build, code)
    basis = prior | _from_the_book(build, code, prior)
    if plan.coverage == "death":
        basis |= evidence.mortality(build, prior, tables)
    basis |= evidence.lapse(build, prior, code) | evidence.interest(build, prior)
    basis |= evidence.expenses(build, prior, plan.commission)
    growth = basis["inflation"].value[0]
    return basis | {
        name: replace(item, growth=growth)
        for name, item in basis.items()
        if name in COSTS and item.origin == "study"
    }


def _from_the_book(build: Build, code: str, prior: Basis) -> Basis:
    """Inflation and the average sum: the company-wide setting, or else its own data."""
    settings, (year, inflation) = build.company.assumptions, _latest_inflation(build)
    found = {}
    for name, setting, observed in [
        ("inflation", settings.inflation, None if year is None else inflation),
        ("average_sum", settings.average_sum, _average_sum(build, code)),
    ]:
        item = prior.get(name, Assumption(()))
        if setting is not None:
            found[name] = replace(item, value=(setting,), origin="override")
        elif observed is not None:
            values = (observed,)
            found[name] = replace(
                item, value=values, observed=values, credibility=(1.0,), origin="study"
            )
    return found


def _latest_inflation(build: Build) -> tuple[int | None, float]:
    return max(inflation_by_year(build).items(), default=(None, 0.0))


def _average_sum(build: Build, code: str) -> float | None:
    """Of the plan's latest year of issues; for a plan with none, of the office's."""
    average: float | None = build.scalar(
        f"""select sum(sum_assured) / sum(policies) from {results.ISSUES} where sum_assured > 0
        group by plan is not distinct from $1, year
        order by plan is not distinct from $1 desc, year desc limit 1""",
        code,
    )
    return average


def _with_margins(build: Build, basis: Basis) -> Basis:
    settings = build.company.assumptions
    margins, level = settings.margins, basis["mortality"].value[0]
    loaded = max(level * (1 + margins.mortality), settings.mortality_floor or 0.0)
    added: dict[str, Floats] = {
        "mortality": np.array([loaded - level]),
        "interest": np.full(len(basis["interest"].value), -margins.interest),
    }
    added |= {n: margins.unit_costs * np.array(basis[n].value) for n in COSTS if n in basis}
    if (share := basis.get("premium_expense")) and share.origin == "study":
        # Commission is set by contract, so only the office's own costs carry a margin.
        added["premium_expense"] = margins.unit_costs * np.array(share.observed)
    return basis | {
        name: replace(basis[name], value=tuple(basis[name].value + margin), margin=tuple(margin))
        for name, margin in added.items()
    }


def _warn(build: Build, code: str, plan: Plan, basis: Basis) -> None:
    if plan.pricing is None:
        return
    kept = [name for name in ("mortality", "lapse", "interest") if basis[name].origin == "prior"]
    if kept:
        build.warn(
            BASIS, f"{code}: no credible experience of {', '.join(kept)}, so the prior stands."
        )
    share = basis.get("premium_expense")
    if share and share.origin == "study" and plan.commission is None:
        build.warn(BASIS, f"{code} is priced with no commission. Set `commission`, if only to 0.")
    if share and share.origin == "prior" and basis["policy_expense"].origin == "study":
        build.warn(
            BASIS,
            f"{code} has no `commission`, so its current premium_expense stands beside the "
            "study's other costs, and any overheads in it count twice.",
        )
    inflating = any(basis[name].growth is not None for name in COSTS if name in basis)
    if inflating and basis["inflation"].origin != "override":
        year, last = _latest_inflation(build)[0], last_complete_year(build)
        if year != last:
            build.warn(
                BASIS,
                f"The price index gives no inflation for {last}, so costs are projected at "
                f"{basis['inflation'].value[0]:.2%}. Extend it, or set assumptions.inflation.",
            )
