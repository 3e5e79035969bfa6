"""What a plan's basis leaves out, or leans on, that could make its premiums too low."""

from collections.abc import Iterator

from tarifa.messages import Later
from tarifa.plans.basis import COSTS, INDEXED_UNIT

from .proposal import Proposal


def unsafe_settings(proposal: Proposal) -> Iterator[Later]:
    company, best = proposal.finances.company, proposal.best_estimate
    plan, interest = company.plans[proposal.code], best["interest"]
    if plan.is_annuity and "improvement" not in best:
        yield Later(
            "{plans}: annuitants are not expected to live any longer than they do today, which may "
            "understate the cost of their annuities. Set `improvement` to the yearly fall that you "
            "expect in death rates."
        )
    stated = company.assumptions.long_term_interest is not None
    if interest.origin == "study" and interest.value[0] < interest.value[-1] and not stated:
        yield Later(
            "{plans}: the company's investments earn less today than the plan's own interest rate, "
            "and their yield is assumed to rise to that rate. Set assumptions.long_term_interest "
            "to the yield that you expect in the long term."
        )
    bases = (best, proposal.pricing) if plan.pricing else (best,)
    costs = [basis[name] for basis in bases for name in COSTS if name in basis]
    is_long = plan.cover_ends[0] != 1 and plan.currency != INDEXED_UNIT
    if is_long and any(item.value[-1] and item.growth is None for item in costs):
        yield Later(
            "{plans}: the costs stated in company.toml never rise with inflation, which may "
            "understate future expenses. Set `inflation` in the same section as those costs, to 0 "
            "if they really are fixed."
        )
