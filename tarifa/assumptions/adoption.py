"""Each plan's bases, and what their reader should be warned of."""

from collections import defaultdict
from collections.abc import Iterator

from tarifa.load.missing_inputs import NO_PLANS
from tarifa.plans.basis import COSTS, INDEXED_UNIT
from tarifa.settings import Plan
from tarifa.warehouse.build import Build, SkipStep

from .basis_rows import BASES, read_bases, to_rows
from .experience_warnings import experience_warnings
from .finances import earns_the_offices_yield
from .in_use import reporting_rates, write_in_use
from .proposal import Proposal, proposals
from .tables import APPROVAL, BASIS, PROPOSED, REPORTING_RATES
from .unsafe_settings import unsafe_settings


def write_basis(build: Build) -> None:
    with build.step(BASIS, PROPOSED, REPORTING_RATES, APPROVAL):
        if not build.company.plans:
            raise SkipStep(NO_PLANS)
        rows, warned = [], defaultdict(list)
        proposed = proposals(build)
        for code, proposal in proposed.items():
            for name in BASES:
                rows += [
                    row | {"basis": name, "plan": code} for row in to_rows(getattr(proposal, name))
                ]
            for warning in _warnings(proposal):
                warned[warning].append(code)
        build.append(PROPOSED, rows)
        build.append(REPORTING_RATES, [r for p in proposed.values() for r in reporting_rates(p)])
        adopted = {code: proposal.best_estimate for code, proposal in proposed.items()}
        if approved := write_in_use(build, proposed):
            in_use = read_bases(build.connection, "best_estimate")
            adopted |= {code: in_use[code] for code in approved}
        observed = next(iter(proposed.values())).observed
        for code, warning in dict.fromkeys(experience_warnings(observed, adopted)):
            warned[warning].append(code)
        if build.company.study.groups and build.company.assumptions.credibility != "variance":
            build.warn(BASIS, 'study.groups is used only with credibility = "variance".')
        for function, driver in next(iter(proposed.values())).finances.undivided_costs:
            if function == "claims":
                build.warn(
                    BASIS,
                    f"The claims cost is not used: the driver of claims costs, {driver}, is 0.",
                )
            else:
                build.warn(
                    BASIS,
                    f"The expense study is not used: the driver of {function} costs, {driver}, is "
                    f"0.",
                )
        for warning, codes in warned.items():
            build.warn(BASIS, f"{', '.join(codes)}: {warning}")


def _warnings(proposal: Proposal) -> Iterator[str]:
    company, best = proposal.finances.company, proposal.best_estimate
    plan = company.plans[proposal.code]
    yield from _thin_data(proposal, plan)
    yield from unsafe_settings(proposal)
    if any(
        item.origin == "override" and not item.reason
        for item in (*best.values(), *proposal.pricing.values())
    ):
        yield "an override has no `reason` to publish beside it."
    abroad = plan.currency not in (None, company.currency, INDEXED_UNIT)
    if abroad and best["interest"].value == (plan.interest,) and not plan.current.interest:
        yield (
            f"the yield study is not in {plan.currency}, so the technical rate stands. "
            "Set `interest` under `current`."
        )
    share = best.get("premium_expense")
    if share and share.origin == "study" and plan.commission is None:
        yield "projected with no commission. Set `commission`, if only to 0."
    if share and share.origin == "prior" and best["policy_expense"].origin == "study":
        yield (
            "with no `commission`, the stated premium_expense stands beside the study's other "
            "costs, and any overheads in it count twice."
        )
    inflating = any(best[name].origin == "study" for name in COSTS if name in best)
    if inflating and best["inflation"].origin != "override" and plan.currency != INDEXED_UNIT:
        year, last = proposal.finances.latest_inflation[0], company.last_complete_year
        if year != last:
            yield (
                f"the price index gives no inflation for {last}, so costs are projected at "
                f"{best['inflation'].value[0]:.2%}. Extend it, or set assumptions.inflation."
            )


def _thin_data(proposal: Proposal, plan: Plan) -> Iterator[str]:
    best, lives = proposal.best_estimate, proposal.observed.lives
    with_deaths = proposal.observed.once("died", lambda: set(lives["plan"][lives["deaths"] > 0]))
    one_premium = plan.premium_term == 1 or plan.cover_ends[0] == 1
    one_premium |= plan.is_annuity and not (plan.deferral or plan.deferred_to_age)
    can_be_studied = {
        "mortality": plan.coverage == "death",
        "lapse": not one_premium,
        "interest": earns_the_offices_yield(proposal.finances.company, plan),
    }
    if kept := [
        name for name, can in can_be_studied.items() if can and best[name].origin == "prior"
    ]:
        yield f"no credible experience of {', '.join(kept)}, so the prior stands."
    if best["mortality"].origin == "study" and proposal.code not in with_deaths:
        yield "no deaths in the window, so mortality rests on the other plans and the prior."
