"""What a plan's basis leaves out, or leans on, that could make its premiums too low."""

from collections.abc import Iterator

from tarifa.plans.basis import COSTS, INDEXED_UNIT

from .proposal import Proposal


def unsafe_settings(proposal: Proposal) -> Iterator[str]:
    company, best = proposal.finances.company, proposal.best_estimate
    plan, interest = company.plans[proposal.code], best["interest"]
    if plan.is_annuity and "improvement" not in best:
        yield "annuitants are not expected to live any longer than today. Set `improvement`."
    stated = company.assumptions.long_term_interest is not None
    if interest.origin == "study" and interest.value[0] < interest.value[-1] and not stated:
        yield (
            "today's yield is below the plan's own rate, and is assumed to rise to it. "
            "Set assumptions.long_term_interest."
        )
    bases = (best, proposal.pricing) if plan.pricing else (best,)
    costs = [basis[name] for basis in bases for name in COSTS if name in basis]
    is_long = plan.cover_ends[0] != 1 and plan.currency != INDEXED_UNIT
    if is_long and any(item.value[-1] and item.growth is None for item in costs):
        yield "its stated costs never rise. Set `inflation` beside them, if only to 0."
