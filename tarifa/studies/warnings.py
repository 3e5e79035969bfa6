"""Why a study that dbt builds is empty, and what its reader should be warned of."""

from tarifa.load import context, inputs
from tarifa.load.missing_inputs import NO_POLICIES, has_policies
from tarifa.messages import tr
from tarifa.warehouse.build import Build
from tarifa.warehouse.cautions import warn_of
from tarifa.warehouse.declarations import Table

from . import tables as studies
from .cautions import CAUTIONS, ONE_EXTRACT
from .statistics_tables import ACQUISITION, COMMISSIONS_PAID
from .unusual_years import warn_of_lapse_years, warn_of_mortality_years


def review(build: Build, table: Table) -> str | None:
    """Record the table's warnings, and return the reason if it was skipped."""
    warn_of(build, table, CAUTIONS)
    if not table.published:
        return None
    if table is COMMISSIONS_PAID:
        _warn_of_commissions(build)
        return build.skip_reason(ACQUISITION)
    if table is studies.MORTALITY:
        warn_of_mortality_years(build)
    if table is studies.LAPSE:
        warn_of_lapse_years(build)
    if build.count(table):
        return None
    if table is studies.DISAGREEMENTS:
        return None if has_policies(build) else str(NO_POLICIES)
    if table is studies.INVESTMENT_YIELD:
        return tr("there are no investments for the window's years")
    costing = table in (studies.UNIT_COSTS, studies.EXPENSE_ALLOCATIONS)
    if costing and not build.count(inputs.EXPENSES):
        return tr("there are no expenses")
    if table is not studies.EXPENSE_ALLOCATIONS and not has_policies(build):
        return str(NO_POLICIES)
    if not costing:
        return no_exposure(build)
    if not build.company.cost_centers:
        return tr("company.toml has no cost_centers to allocate the expenses")
    if not build.scalar("select count(*) from staging.study_years where is_observed"):
        if build.scalar(f"select observed_from = stated_observed_from from {context.SETTINGS}"):
            return tr("study.observed_from leaves no whole calendar year")
        return tr("the extracts do not cover a whole calendar year")
    return tr("no expenses of the window's years are allocated to individual life")


def no_exposure(build: Build) -> str:
    if not has_policies(build):
        return str(NO_POLICIES)
    if build.scalar(ONE_EXTRACT):
        return tr("one extract gives a valuation, but a study needs two or more")
    return tr("no policy is exposed in the window")


def _warn_of_commissions(build: Build) -> None:
    latest = build.records(f"from {COMMISSIONS_PAID} where plan is null order by year desc limit 1")
    for row in latest:
        if (
            row["ratio"] is not None
            and abs(row["ratio"] - 1) > build.company.assumptions.large_move.share
        ):
            build.warn(
                COMMISSIONS_PAID,
                tr(
                    "Commissions paid in {year} were {ratio:.0%} of what the commission scales "
                    "give. The plans are priced on those scales, so check that they are up to "
                    "date. See studies.commissions_paid.",
                    year=row["year"],
                    ratio=row["ratio"],
                ),
                at_stake=abs(row["paid"] - row["by_scale"]),
            )
