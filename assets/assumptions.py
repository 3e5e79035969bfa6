"""Stage 4."""

from tarifa.assumptions import tables as assumptions
from tarifa.assumptions.adoption import write_basis
from tarifa.assumptions.back_test import write_back_test
from tarifa.load import context
from tarifa.load.approved_basis import APPROVED_BASIS
from tarifa.studies import statistics_tables as study_statistics
from tarifa.studies import tables as studies

from .factories import python_asset

_EVIDENCE = [
    context.PLANS,
    studies.CELLS,
    studies.EXIT_CAUSES,
    studies.UNIT_COSTS,
    studies.INVESTMENT_YIELD,
    studies.PRICE_LEVELS,
    studies.ISSUES,
    study_statistics.OWN_TABLES,
]

basis = python_asset(
    write_basis,
    [assumptions.BASIS, assumptions.PROPOSED, assumptions.REPORTING_RATES, assumptions.APPROVAL],
    [*_EVIDENCE, APPROVED_BASIS],
)

back_test = python_asset(
    write_back_test, [assumptions.BACK_TEST, assumptions.BACK_TEST_BASIS], _EVIDENCE
)
