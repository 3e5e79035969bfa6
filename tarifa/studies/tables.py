"""The tables of the experience studies."""

from .exposure_tables import (
    CELLS,
    COMPLETION,
    COMPLETION_DAYS,
    LAPSE,
    LAPSE_DELAYS,
    LAPSE_DETAIL,
    MORTALITY,
    MORTALITY_DETAIL,
    UNPAID_LAPSES,
)
from .financial_tables import (
    EXPENSE_ALLOCATIONS,
    FLOWS,
    INVESTMENT_YIELD,
    ISSUES,
    PRICE_LEVELS,
    UNIT_COSTS,
)
from .history_tables import CESSIONS, DISAGREEMENTS, EXIT_CAUSES, OWN_CONTRACTS, POLICY_HISTORY

__all__ = [
    "CELLS",
    "CESSIONS",
    "COMPLETION",
    "COMPLETION_DAYS",
    "DISAGREEMENTS",
    "EXIT_CAUSES",
    "EXPENSE_ALLOCATIONS",
    "FLOWS",
    "INVESTMENT_YIELD",
    "ISSUES",
    "LAPSE",
    "LAPSE_DELAYS",
    "LAPSE_DETAIL",
    "MORTALITY",
    "MORTALITY_DETAIL",
    "OWN_CONTRACTS",
    "POLICY_HISTORY",
    "PRICE_LEVELS",
    "UNIT_COSTS",
    "UNPAID_LAPSES",
]
