"""Why a table of reserves that dbt builds is empty, and what its reader should be warned of."""

from tarifa.load.missing_inputs import no_valuation
from tarifa.warehouse.build import Build
from tarifa.warehouse.cautions import Caution, warn_of
from tarifa.warehouse.declarations import Table

from . import tables as reserves

CAUTIONS = (
    Caution(
        reserves.POLICY_RESERVES,
        f"select count(*) from {reserves.POLICY_RESERVES} where overdue",
        "Policies unpaid past the grace period with no lapse recorded, and still valued: {:,}.",
    ),
    Caution(
        reserves.MOVEMENTS,
        "select count(distinct policy_id) from staging.valuations "
        "where point <> 'closing' and reason is not null",
        "Policies that the movement report counts with no reserve, as they could not be "
        "valued at some date in the period: {:,}.",
    ),
    Caution(
        reserves.UNVALUED,
        f"select count(*) from {reserves.UNVALUED}",
        "Policies in force that could not be valued and hold no reserve: {:,}. "
        "See reserves.unvalued.",
    ),
)


def review(build: Build, table: Table) -> str | None:
    warn_of(build, table, CAUTIONS)
    return no_valuation(build)
