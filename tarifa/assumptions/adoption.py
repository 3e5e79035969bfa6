"""Each plan's bases, and what their reader should be warned of."""

from collections.abc import Iterator
from typing import Any

from tarifa.load.missing_inputs import NO_PLANS
from tarifa.messages import Later, joined, tr
from tarifa.plans.basis import COSTS, INDEXED_UNIT
from tarifa.settings import Plan
from tarifa.warehouse.build import Build, SkipStep

from .basis_rows import BASES, read_bases, to_rows
from .experience_warnings import experience_warnings
from .finances import earns_the_offices_yield
from .in_use import reporting_rates, write_in_use
from .names import in_words
from .plan_warnings import warn_of_plans
from .proposal import Proposal, proposals
from .tables import APPROVAL, BASIS, PROPOSED, REPORTING_RATES
from .unsafe_settings import unsafe_settings


def write_basis(build: Build) -> None:
    with build.step(BASIS, PROPOSED, REPORTING_RATES, APPROVAL):
        if not build.company.plans:
            raise SkipStep(NO_PLANS)
        rows: list[dict[str, Any]] = []
        warned: list[tuple[str, Later]] = []
        proposed = proposals(build)
        for code, proposal in proposed.items():
            for name in BASES:
                rows += [
                    row | {"basis": name, "plan": code} for row in to_rows(getattr(proposal, name))
                ]
            warned += [(code, warning) for warning in _warnings(proposal)]
        build.append(PROPOSED, rows)
        build.append(REPORTING_RATES, [r for p in proposed.values() for r in reporting_rates(p)])
        adopted = {code: proposal.best_estimate for code, proposal in proposed.items()}
        if approved := write_in_use(build, proposed):
            in_use = read_bases(build.connection, "best_estimate")
            adopted |= {code: in_use[code] for code in approved}
        observed = next(iter(proposed.values())).observed
        warned += experience_warnings(observed, adopted)
        if build.company.study.groups and build.company.assumptions.credibility != "variance":
            build.warn(
                BASIS,
                tr(
                    "study.groups has no effect, as plans are pooled by group only with "
                    'assumptions.credibility = "variance". Set that, or remove study.groups.'
                ),
            )
        for function, driver in next(iter(proposed.values())).finances.undivided_costs:
            build.warn(BASIS, _undivided_cost(function, driver))
        warn_of_plans(build, BASIS, warned)


def _undivided_cost(function: str, driver: str) -> str:
    if function == "claims":
        return tr(
            "The expense study gives no cost per claim, as the years studied have no deaths to "
            "divide the claims costs by. State `claim_expense` under each plan's `current`."
        )
    return tr(
        "The expense study is not used. It divides the {costs} by their driver, `{driver}`, which "
        "adds up to 0 in the years studied. Check that the policies give that figure, or choose "
        "another driver in cost_centers.",
        costs=tr("first-year costs") if function == "first_year" else tr("renewal costs"),
        driver=driver,
    )


def _warnings(proposal: Proposal) -> Iterator[Later]:
    company, best = proposal.finances.company, proposal.best_estimate
    plan = company.plans[proposal.code]
    yield from _thin_data(proposal, plan)
    yield from unsafe_settings(proposal)
    if any(
        item.origin == "override" and not item.reason
        for item in (*best.values(), *proposal.pricing.values())
    ):
        yield Later(
            "{plans}: an assumption is stated in company.toml with no `reason`. Add one in the "
            "same section, so that the reports can say why the value was chosen."
        )
    abroad = plan.currency not in (None, company.currency, INDEXED_UNIT)
    if abroad and best["interest"].value == (plan.interest,) and not plan.current.interest:
        yield Later(
            "{plans}: the yield study is not in {currency}, so the technical rate is used as the "
            "rate that investments earn. State the yield that you expect in {currency} as "
            "`interest` under `current`.",
            currency=plan.currency,
        )
    share = best.get("premium_expense")
    if share and share.origin == "study" and plan.commission is None:
        yield Later(
            "{plans}: no commission is given, so the projections include none. Set `commission`, "
            "to 0 if none is paid."
        )
    if share and share.origin == "prior" and best["policy_expense"].origin == "study":
        yield Later(
            "{plans}: no commission is given, so the stated `premium_expense` is taken to hold it, "
            "and is added to the costs from the expense study. Any overheads within "
            "`premium_expense` then count twice. Set `commission` to avoid this."
        )
    inflating = any(best[name].origin == "study" for name in COSTS if name in best)
    if inflating and best["inflation"].origin != "override" and plan.currency != INDEXED_UNIT:
        year, last = proposal.finances.latest_inflation[0], company.last_complete_year
        if year != last:
            yield Later(
                "{plans}: the price index gives no inflation for {year}, so costs are projected "
                "with inflation of {rate:.2%}. Extend the index in indices/, or set "
                "assumptions.inflation.",
                year=last,
                rate=best["inflation"].value[0],
            )


def _thin_data(proposal: Proposal, plan: Plan) -> Iterator[Later]:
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
        yield Later(
            "{plans}: there is too little data to study {assumptions}, so the values in "
            "company.toml are used, or else tarifa's defaults. Check them in assumptions.basis, "
            "and state your own under `current` if they do not suit.",
            assumptions=joined(map(in_words, kept)),
        )
    if best["mortality"].origin == "study" and proposal.code not in with_deaths:
        yield Later(
            "{plans}: no deaths in the years studied, so mortality rests on the other plans' "
            "experience and on the table. Check that no deaths are missing from the files."
        )
