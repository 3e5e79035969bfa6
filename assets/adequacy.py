"""Stage 7."""

from tarifa.schema import adequacy, assumptions, claims, context, inputs, pricing, reserves, studies
from tarifa.stages.booking import write_summary
from tarifa.stages.earnings import write_earnings
from tarifa.stages.gross_premium import unreconciled_plans, write_gross_premium_valuation
from tarifa.stages.premium_adequacy import write_premium_adequacy
from tarifa.stages.sufficiency import write_sufficiency

from .factories import python_asset, python_check

sufficiency = python_asset(
    write_sufficiency,
    [adequacy.SUFFICIENCY, adequacy.SUFFICIENCY_RESERVES],
    [adequacy.CLAIM_CELLS, adequacy.IN_FORCE_CELLS, studies.PRICE_LEVELS],
)

premiums = python_asset(
    write_premium_adequacy, [adequacy.PREMIUM_ADEQUACY], [pricing.RATES, assumptions.BASIS]
)

gross_premium = python_asset(
    write_gross_premium_valuation,
    [adequacy.RESERVE_ADEQUACY, adequacy.CASH_FLOWS, adequacy.BEST_ESTIMATES],
    [
        adequacy.PROJECTION_CELLS,
        adequacy.SUFFICIENCY_RESERVES,
        assumptions.BASIS,
        inputs.CURVES,
        inputs.TARIFFS,
    ],
)

best_estimates_reconcile = python_check(
    "best_estimates_reconcile",
    adequacy.RESERVE_ADEQUACY,
    "A plan's policies or cash flows do not add up to its best estimate.",
    unreconciled_plans,
)

earnings = python_asset(
    write_earnings,
    [adequacy.EARNINGS],
    [reserves.MOVEMENTS, studies.FLOWS, studies.EXPENSE_ALLOCATIONS, inputs.ACCOUNTS],
)

summary = python_asset(
    write_summary,
    [adequacy.SUMMARY],
    [adequacy.RESERVE_ADEQUACY, claims.IBNR_TOTALS, reserves.MOVEMENTS, context.PREVIOUS_CLOSING],
)
