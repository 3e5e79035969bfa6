"""Stage 3. The studies themselves are dbt models; these come before them and on top of them."""

from tarifa.schema import audit, context, inputs, studies, study_statistics
from tarifa.stages.acquisition import write_acquisition
from tarifa.stages.completion import write_completion
from tarifa.stages.graduation import write_own_tables
from tarifa.stages.study_summaries import write_summaries

from .factories import python_asset

completion = python_asset(
    write_completion,
    [studies.COMPLETION, studies.COMPLETION_DAYS],
    [audit.INPUTS, context.PERIODS, inputs.MOVEMENTS, inputs.CLAIMS, inputs.TRIANGLES],
)

own_tables = python_asset(
    write_own_tables,
    [study_statistics.OWN_TABLES, study_statistics.GRADUATION_FIT],
    [studies.CELLS, inputs.MORTALITY_TABLES],
)

summaries = python_asset(
    write_summaries,
    [study_statistics.MORTALITY_SUMMARY, study_statistics.LAPSE_SUMMARY],
    [studies.CELLS, study_statistics.OWN_TABLES, studies.ISSUES, studies.PRICE_LEVELS],
)

acquisition = python_asset(
    write_acquisition,
    [study_statistics.ACQUISITION, study_statistics.COMMISSIONS_PAID],
    [studies.FLOWS, inputs.ACCOUNTS],
)
