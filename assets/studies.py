"""Stage 3. The studies themselves are dbt models; these come before them and on top of them."""

from tarifa.load import context, inputs
from tarifa.quality.tables import INPUTS
from tarifa.studies import statistics_tables as study_statistics
from tarifa.studies import tables as studies
from tarifa.studies.acquisition_costs import write_acquisition
from tarifa.studies.own_tables import write_own_tables
from tarifa.studies.summaries import write_summaries
from tarifa.studies.unreported_deaths import write_completion

from .factories import python_asset

completion = python_asset(
    write_completion,
    [studies.COMPLETION, studies.COMPLETION_DAYS],
    [INPUTS, context.PERIODS, inputs.MOVEMENTS, inputs.CLAIMS, inputs.TRIANGLES],
)

own_tables = python_asset(
    write_own_tables,
    [study_statistics.OWN_TABLES, study_statistics.GRADUATION_FIT],
    [studies.CELLS, studies.EXIT_CAUSES, inputs.MORTALITY_TABLES],
)

summaries = python_asset(
    write_summaries,
    [study_statistics.MORTALITY_SUMMARY, study_statistics.LAPSE_SUMMARY],
    [studies.CELLS, study_statistics.OWN_TABLES, studies.ISSUES, studies.PRICE_LEVELS],
)

acquisition = python_asset(
    write_acquisition,
    [study_statistics.ACQUISITION],
    [studies.FLOWS],
)
