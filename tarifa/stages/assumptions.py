"""Stage 4: each plan's prior, moved by the studies, with margins, and then overridden."""

from dataclasses import replace

from tarifa.products.basis import (
    COSTS,
    INDEXED_UNIT,
    Assumption,
    Basis,
    prior_basis,
    with_margins,
    with_section,
)
from tarifa.products.lives import Tables
from tarifa.products.product import longest_commission
from tarifa.products.stored import to_rows
from tarifa.products.tables import mortality_tables
from tarifa.schema import studies
from tarifa.schema.assumptions import BASIS
from tarifa.settings import Assumed, Plan
from tarifa.warehouse.build import Build, SkipStep

from . import evidence
from .market import exchange_rate, inflation_by_year, last_complete_year
from .skips import NO_PLANS


def write_basis(build: Build) -> None:
    with build.step(BASIS):
        company, tables, rows = build.company, mortality_tables(build.connection), []
        if not company.plans:
            raise SkipStep(NO_PLANS)
        for code, plan in company.plans.items():
            best = _best_estimate(build, code, plan, tables)
            commission = longest_commission(company, code, tables)
            for name, basis in [
                ("best_estimate", best),
                ("pricing", with_margins(best, company, plan)),
            ]:
                final = with_section(basis, plan, plan.pricing or Assumed(), commission, "override")
                rows += [row | {"basis": name, "plan": code} for row in to_rows(final)]
            _warn(build, code, plan, final)
        build.append(BASIS, rows)


def plan_prior(build: Build, code: str, tables: Tables) -> Basis:
    """The assumptions behind the tariff on sale."""
    company, plan = build.company, build.company.plans[code]
    average_sum = company.assumptions.average_sum or _average_sum(build, code)
    return prior_basis(
        company,
        plan,
        longest_commission(company, code, tables),
        inflation=_latest_inflation(build)[1],
        average_sum=average_sum and average_sum / exchange_rate(build, plan),
    )


def _best_estimate(build: Build, code: str, plan: Plan, tables: Tables) -> Basis:
    prior = plan_prior(build, code, tables)
    basis = prior | _from_the_book(build, code, prior)
    basis |= evidence.mortality(build, prior, plan, tables)
    basis |= evidence.lapse(build, prior, code) | evidence.interest(build, prior, plan)
    basis |= evidence.expenses(build, prior, plan, longest_commission(build.company, code, tables))
    growth = basis["inflation"].value[0]
    return basis | {
        name: replace(item, growth=growth)
        for name, item in basis.items()
        if name in COSTS and item.origin == "study"
    }


def _from_the_book(build: Build, code: str, prior: Basis) -> Basis:
    """Inflation and the average sum: the company-wide setting, or else its own data."""
    settings, (year, inflation) = build.company.assumptions, _latest_inflation(build)
    plan, found = build.company.plans[code], {}
    for name, setting, observed in [
        ("inflation", settings.inflation, None if year is None else inflation),
        ("average_sum", settings.average_sum, _average_sum(build, code)),
    ]:
        value = observed if setting is None else setting
        if value is None or (name, plan.currency) == ("inflation", INDEXED_UNIT):
            continue
        values = (value / exchange_rate(build, plan) if name == "average_sum" else value,)
        item = replace(prior.get(name, Assumption(())), value=values, origin="override")
        studied = replace(item, observed=values, credibility=(1.0,), origin="study")
        found[name] = studied if setting is None else item
    return found


def _latest_inflation(build: Build) -> tuple[int | None, float]:
    return max(inflation_by_year(build).items(), default=(None, 0.0))


def _average_sum(build: Build, code: str) -> float | None:
    """Of the plan's latest year of issues; for a plan with none, of the office's."""
    average: float | None = build.scalar(
        f"""select sum(sum_assured) / sum(policies) from {studies.ISSUES} where sum_assured > 0
        group by plan is not distinct from $1, year
        order by plan is not distinct from $1 desc, year desc limit 1""",
        code,
    )
    return average


def _warn(build: Build, code: str, plan: Plan, basis: Basis) -> None:
    if plan.pricing is None:
        return
    studied = evidence.applicable(build.company, plan)
    kept = [name for name in studied if basis[name].origin == "prior"]
    if kept:
        build.warn(
            BASIS, f"{code}: no credible experience of {', '.join(kept)}, so the prior stands."
        )
    if plan.currency not in (None, build.company.currency, INDEXED_UNIT) and not (
        plan.current.interest or plan.pricing.interest
    ):
        build.warn(
            BASIS,
            f"{code}: the yield study is not in {plan.currency}, so the technical rate stands. "
            "Set `interest` under `current` or `pricing`.",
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
    if inflating and basis["inflation"].origin != "override" and plan.currency != INDEXED_UNIT:
        year, last = _latest_inflation(build)[0], last_complete_year(build)
        if year != last:
            build.warn(
                BASIS,
                f"The price index gives no inflation for {last}, so costs are projected at "
                f"{basis['inflation'].value[0]:.2%}. Extend it, or set assumptions.inflation.",
            )
