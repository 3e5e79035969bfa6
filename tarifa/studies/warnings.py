"""Why a study that dbt builds is empty, and what its reader should be warned of."""

from tarifa.load import context, inputs
from tarifa.load.missing_inputs import NO_POLICIES, has_policies
from tarifa.warehouse.build import Build
from tarifa.warehouse.cautions import Caution, warn_of
from tarifa.warehouse.declarations import Table

from . import tables as studies
from .statistics_tables import ACQUISITION, COMMISSIONS_PAID


def review(build: Build, table: Table) -> str | None:
    """Observations the table's warnings, and return the reason if it was skipped."""
    warn_of(build, table, CAUTIONS)
    if table is COMMISSIONS_PAID:
        _warn_of_commissions(build)
        return build.skip_reason(ACQUISITION)
    if build.count(table):
        return None
    if table is studies.INVESTMENT_YIELD:
        return "there are no investments for the window's years"
    costing = table in (studies.UNIT_COSTS, studies.EXPENSE_ALLOCATIONS)
    if costing and not build.count(inputs.EXPENSES):
        return "there are no expenses"
    if table is not studies.EXPENSE_ALLOCATIONS and not has_policies(build):
        return NO_POLICIES
    if not costing:
        return "no policy is exposed in the window"
    if not build.company.cost_centers:
        return "company.toml has no cost_centers to allocate the expenses"
    return "no expenses of the window's years are allocated to individual life"


_YEARS = "string_agg(distinct year::varchar, ', ' order by year::varchar)"


def _missing_years(table: Table) -> str:
    """The window's years, from the table's first on, that it lacks."""
    return f"""select {_YEARS} from staging.study_years anti join {table} using (year)
        where year > (select min(year) from {table})"""


CAUTIONS = (
    Caution(
        studies.POLICY_HISTORY,
        f"select count(*) from {studies.POLICY_HISTORY} where ended_with_base",
        "Riders with no exit of their own, which were ended with their base policy: {:,}.",
    ),
    Caution(
        studies.POLICY_HISTORY,
        f"""select count(*) > 0 and count(status) = 0
                and not exists (from {inputs.MOVEMENTS}) from {inputs.POLICIES}""",
        "There are no movements and no statuses, so every policy stays in force to its term.",
    ),
    Caution(
        studies.POLICY_HISTORY,
        # A silence of over a month, in which the book's usual pace would give ten movements.
        f"""select max(day) from (
                select date as day from {inputs.MOVEMENTS}
                union all select exit_date from {inputs.POLICIES}
            ), {context.SETTINGS} where day between window_start and as_of
            group by as_of, window_start
            having as_of - max(day) > greatest(31, 10 * (max(day) - window_start) / count(*))""",
        "No movement or exit is dated after {}. If the files stop there, mortality and "
        "lapses are understated, and too many policies are in force.",
    ),
    Caution(
        studies.MORTALITY,
        f"""select sum(exposure) from {studies.MORTALITY} where expected_deaths is null
                and exists (from {studies.MORTALITY} where issue_age is not null)""",
        "{:,.1f} years of exposure have no age, or no rate in the expected table. "
        "They and their deaths are left out of every ratio to a table.",
    ),
    Caution(
        studies.MORTALITY,
        f"""select round(avg(reported_date - date)) from {inputs.MOVEMENTS}, {context.SETTINGS}
            where movement = 'death' and date >= window_start and reported_date <= as_of
            and not exists (from {studies.COMPLETION})""",
        "Deaths are reported {:.0f} days late on average. Those still unreported are not in "
        "the mortality study, which therefore runs low.",
    ),
    Caution(
        studies.EXPENSE_ALLOCATIONS,
        f"""select string_agg(cost_center || ' in ' || year, ', ' order by year, cost_center)
            from (select distinct cost_center from {studies.EXPENSE_ALLOCATIONS})
            cross join (select distinct year from {studies.EXPENSE_ALLOCATIONS})
            anti join {inputs.EXPENSES} using (cost_center, year)""",
        "The expenses have no row for {}, which is taken as no spend.",
    ),
    Caution(
        studies.EXPENSE_ALLOCATIONS,
        _missing_years(studies.EXPENSE_ALLOCATIONS),
        "The expenses have no rows for {}, so the other years are used.",
    ),
    Caution(
        studies.UNIT_COSTS,
        f"select {_YEARS} from {studies.UNIT_COSTS} where restatement is null",
        "The price index does not cover {}, so those costs are not restated.",
    ),
    Caution(
        studies.UNIT_COSTS,
        f"""select any_value(latest) from (
                select max(date) as latest from {inputs.INDICES}, {context.SETTINGS}
                where index_name = price_index and date <= as_of
            ), {context.SETTINGS}, {studies.UNIT_COSTS} where latest < as_of - 62""",
        "The price index ends on {}, so costs are restated only to that date.",
    ),
    Caution(
        studies.INVESTMENT_YIELD,
        _missing_years(studies.INVESTMENT_YIELD),
        "The investments have no rows for {}, so the other years are used.",
    ),
    Caution(
        studies.INVESTMENT_YIELD,
        f"select {_YEARS} from {studies.INVESTMENT_YIELD} where inflation is null",
        "The price index does not cover {}, so those years have no real yield.",
    ),
)


def _warn_of_commissions(build: Build) -> None:
    latest = build.records(f"from {COMMISSIONS_PAID} where plan is null order by year desc limit 1")
    for row in latest:
        if (
            row["ratio"] is not None
            and abs(row["ratio"] - 1) > build.company.assumptions.large_move.share
        ):
            build.warn(
                COMMISSIONS_PAID,
                f"Commissions paid in {row['year']} were {row['ratio']:.0%} of the scales', "
                "on which the plans are priced.",
            )
