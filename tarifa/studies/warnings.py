"""Why a study that dbt builds is empty, and what its reader should be warned of."""

from tarifa.load import context, inputs
from tarifa.load.missing_inputs import NO_POLICIES, has_policies
from tarifa.warehouse.build import Build
from tarifa.warehouse.cautions import Caution, warn_of
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.sql import literal

from . import tables as studies
from .statistics_tables import ACQUISITION, COMMISSIONS_PAID
from .unusual_years import warn_of_lapse_years, warn_of_mortality_years


def review(build: Build, table: Table) -> str | None:
    """Observations the table's warnings, and return the reason if it was skipped."""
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
        return None if has_policies(build) else NO_POLICIES
    if table is studies.INVESTMENT_YIELD:
        return "there are no investments for the window's years"
    costing = table in (studies.UNIT_COSTS, studies.EXPENSE_ALLOCATIONS)
    if costing and not build.count(inputs.EXPENSES):
        return "there are no expenses"
    if table is not studies.EXPENSE_ALLOCATIONS and not has_policies(build):
        return NO_POLICIES
    if not costing:
        return no_exposure(build)
    if not build.company.cost_centers:
        return "company.toml has no cost_centers to allocate the expenses"
    if not build.scalar("select count(*) from staging.study_years where is_observed"):
        if build.scalar(f"select observed_from = stated_observed_from from {context.SETTINGS}"):
            return "study.observed_from leaves no whole calendar year"
        return "the extracts do not cover a whole calendar year"
    return "no expenses of the window's years are allocated to individual life"


def no_exposure(build: Build) -> str:
    if not has_policies(build):
        return NO_POLICIES
    if build.scalar(_ONE_EXTRACT):
        return "one extract gives a valuation, but a study needs two or more"
    return "no policy is exposed in the window"


def _disagreements(*kinds: str) -> str:
    listed = ", ".join(map(literal, kinds))
    return f"select count(distinct policy_id) from {studies.DISAGREEMENTS} where kind in ({listed})"


_ONE_EXTRACT = f"""select count(*) > 0 and min(extract_date) = max(extract_date)
    and not exists (from {inputs.POLICIES})
    from {inputs.EXTRACTS}, {context.SETTINGS} where extract_date <= as_of"""
_YEARS = "string_agg(distinct year::varchar, ', ' order by year::varchar)"


def _missing_years(table: Table) -> str:
    """The window's years, from the table's first on, that it lacks."""
    return f"""select {_YEARS} from staging.study_years anti join {table} using (year)
        where year > (select min(year) from {table})"""


CAUTIONS = (
    Caution(
        studies.POLICY_HISTORY,
        _ONE_EXTRACT,
        "One extract gives a valuation, but no study of mortality, lapses or expenses. Add earlier "
        "extracts.",
    ),
    Caution(
        studies.POLICY_HISTORY,
        f"""select count(*) >= 50 and count(status) > 0 and min(issue_date) < max(as_of) - 730
            and count(*) filter (status not in {inputs.IN_FORCE}) = 0
            and not exists (from {inputs.MOVEMENTS} where movement in {inputs.EXITS})
        from {inputs.POLICIES}, {context.SETTINGS}""",
        "No policy in the policies file has ever left, so the studies find no deaths or lapses. If "
        "it lists only those in force, read it as an extract: set files.extracts.path.",
    ),
    Caution(
        studies.POLICY_HISTORY,
        f"""select count(*) from {inputs.POLICIES}
        anti join {inputs.MOVEMENTS} using (policy_id) where status = 'paid_up'""",
        "Paid-up policies whose sum is taken as that at issue, and reduced by the plan's "
        "guaranteed values: {:,}. If the file has the reduced sum, read it as an extract: set "
        "files.extracts.path.",
    ),
    Caution(
        studies.POLICY_HISTORY,
        f"""select count(*) from {inputs.POLICIES} cross join {context.SETTINGS}
        anti join (from {studies.POLICY_HISTORY} where valid_to is null or ended_with_base)
            using (policy_id)
        where status = 'active' and issue_date <= as_of""",
        "Policies that the file shows as active, but that their term or a movement has ended: "
        "{:,}. They hold no reserve.",
    ),
    Caution(
        studies.POLICY_HISTORY,
        f"""select count(*) from {studies.POLICY_HISTORY} join {context.PLANS} using (plan)
        where opened_by = 'first_extract' and status = 'extended_term' and valid_to is null
        and ending = 'maturity' and extended_to >= cover_end and kind like '%endowment'
        and cover_end >= issue_date + to_years(coalesce(own_term, term, to_age - issue_age))""",
        "Endowments on extended term to maturity since before the first extract: {:,}. Any pure "
        "endowment that they bought is not known, and holds no reserve.",
    ),
    Caution(
        studies.DISAGREEMENTS,
        _disagreements("only_in_movements"),
        "Policies that only the movements name: {:,}. They count in the lapse study and the "
        "movement report under the plan `unknown`, with no reserve, and with their sums taken as "
        "in the reporting currency.",
    ),
    Caution(
        studies.DISAGREEMENTS,
        _disagreements("no_cause"),
        "Covers that left the extracts with no known cause: {:,}. See studies.disagreements. They "
        "count as lapses only if study.unknown_exits says so.",
    ),
    Caution(
        studies.DISAGREEMENTS,
        _disagreements(
            "not_in_extract", "other_month", "other_sum", "no_movement", "no_such_policy"
        ),
        "Covers on which the extracts and the movements or claims disagree: {:,}. The extracts "
        "were believed. See studies.disagreements.",
    ),
    Caution(
        studies.EXIT_CAUSES,
        f"from {studies.EXIT_CAUSES} select not lapses_are_known",
        "Over a tenth of the exits have no known cause, so the lapse study runs low and no "
        "assumption is taken from it. Add the movements, or set study.unknown_exits.",
    ),
    Caution(
        studies.EXIT_CAUSES,
        f"from {studies.EXIT_CAUSES} select not deaths_are_known",
        "No file says which exits were deaths, so no assumption is taken from the mortality study. "
        "Add the movements or the claims.",
    ),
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
            and not exists (from {inputs.EXTRACTS})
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
        studies.POLICY_HISTORY,
        f"""select max(stated_observed_from) from {context.SETTINGS}
            where stated_observed_from > opening_date + 1""",
        "The movement report opens before study.observed_from, {}, so its opening figures and its "
        "exits lack the policies that the files no longer hold.",
    ),
    Caution(
        studies.LAPSE,
        # Lapses spread evenly would put a sixth in the two months after an anniversary.
        f"""select avg(is_just_after::int) from (
                select coalesce(lapse_date, valid_to) - 1 as last_day,
                    date_sub('month', issue_date, last_day) as months,
                    months % 12 < 2 and months >= 12 as is_just_after
                from {studies.POLICY_HISTORY} as h cross join {context.SETTINGS} as s
                left join {studies.UNPAID_LAPSES} using (policy_id, sequence)
                where ended_by in ('lapse', 'cancelled') and status = 'active'
                and reinstated_on is null and not has_unknown_cause and not is_rider
                and valid_to > greatest(window_start, h.observed_from) and months >= 11
            ) having count(*) >= 20 and avg(is_just_after::int) > 0.3 + 1 / sqrt(count(*))""",
        "{:.0%} of the lapses from the first anniversary on fall in the two months after an "
        "anniversary. If they are dated at the end of the grace period, each counts a policy year "
        "late, and first-year lapse runs low. Give each policy's paid_to, or date each lapse on "
        "the day that the unpaid premium was due.",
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
