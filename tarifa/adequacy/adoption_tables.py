"""The table of what the proposed basis would change."""

from tarifa.warehouse.columns import PLAN
from tarifa.warehouse.declarations import Table, number

ADOPTION_COST = Table(
    "adequacy",
    "adoption_cost",
    "adequacy",
    "What adopting the proposed basis would change, for each plan that is on an approved one.",
    ("plan",),
    (
        PLAN,
        number("best_estimate", "On the basis in use; empty if the plan is not projected."),
        number("proposed_best_estimate", "On the proposed basis."),
        number("best_estimate_change", "The second less the first, before any risk margin."),
        number("tariff_change", "The mean relative change in its new rates, by age and class."),
        number("lowest_tariff_change", "The lowest of those changes."),
        number("highest_tariff_change", "The highest."),
    ),
)
