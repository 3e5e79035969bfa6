"""Stage 4."""

from tarifa.schema import assumptions, context, studies, study_statistics
from tarifa.stages.assumption_changes import write_changes
from tarifa.stages.assumptions import write_basis
from tarifa.stages.back_test import write_back_test

from .factories import python_asset

_EVIDENCE = [
    context.PLANS,
    studies.CELLS,
    studies.UNIT_COSTS,
    studies.INVESTMENT_YIELD,
    studies.PRICE_LEVELS,
    studies.ISSUES,
    study_statistics.OWN_TABLES,
]

basis = python_asset(write_basis, [assumptions.BASIS], _EVIDENCE)

changes = python_asset(
    write_changes, [assumptions.CHANGES], [assumptions.BASIS, context.PREVIOUS_BASIS]
)

back_test = python_asset(
    write_back_test, [assumptions.BACK_TEST, assumptions.BACK_TEST_BASIS], _EVIDENCE
)
