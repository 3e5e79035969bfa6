"""The warnings on the studies that dbt builds, each with the query that finds it."""

from tarifa.load import context, inputs
from tarifa.messages import Later
from tarifa.warehouse.cautions import COUNT_AND_PLACE, Caution, of_policies
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.sql import literal

from . import tables as studies


def _disagreements(*kinds: str) -> str:
    listed = ", ".join(map(literal, kinds))
    return f"{studies.DISAGREEMENTS} where kind in ({listed})"  # english


ONE_EXTRACT = f"""select count(*) > 0 and min(extract_date) = max(extract_date)
    and not exists (from {inputs.POLICIES})
    from {inputs.EXTRACTS}, {context.SETTINGS} where extract_date <= as_of"""
# With extracts, such a claim either ends its cover or is listed as a disagreement.
_UNRECORDED_DEATHS = f"""(
    select c.* from {inputs.CLAIM_AMOUNTS} as c
    semi join (
        select h.* from {studies.POLICY_HISTORY} as h join {context.PLANS} as p using (plan)
        where p.coverage = 'death' and p.kind <> 'short_term'
    ) as h on c.policy_id = h.policy_id
        and c.occurred >= h.valid_from and coalesce(c.occurred < h.valid_to, true)
    anti join (from {studies.POLICY_HISTORY} where ended_by = 'death') as d using (policy_id)
    anti join {inputs.EXTRACTS} as e using (policy_id)
    where c.is_death and c.amount > 0 and c.reported <= (select as_of from {context.SETTINGS}))"""
_YEARS = "string_agg(distinct year::varchar, ', ' order by year::varchar)"


def _missing_years(table: Table) -> str:
    """The window's years, from the table's first on, that it lacks."""
    return f"""select {_YEARS} from staging.study_years anti join {table} using (year)
        where year > (select min(year) from {table})"""


CAUTIONS = (
    Caution(
        studies.POLICY_HISTORY,
        ONE_EXTRACT,
        Later(
            "One extract gives a valuation, but no study of mortality, lapses or expenses. The "
            "studies compare each extract with the next, so add earlier extracts."
        ),
    ),
    Caution(
        studies.POLICY_HISTORY,
        f"""select count(*) >= 50 and count(status) > 0 and min(issue_date) < max(as_of) - 730
            and count(*) filter (status not in {inputs.IN_FORCE}) = 0
            and not exists (from {inputs.MOVEMENTS} where movement in {inputs.EXITS})
        from {inputs.POLICIES}, {context.SETTINGS}""",
        Later(
            "No policy in the policies file has ever left, so the studies find no deaths or "
            "lapses. If the file lists only the policies in force, it is an extract: name it in "
            "files.extracts.path."
        ),
    ),
    of_policies(
        studies.POLICY_HISTORY,
        f"""{inputs.POLICIES}
        anti join {inputs.MOVEMENTS} using (policy_id) where status = 'paid_up'""",
        Later(
            "Paid-up policies that have no movements: {found:,}. Their sum assured in the policies "
            "file is taken as the sum at issue, and is reduced by the plan's guaranteed values. If "
            "the file already shows the reduced sum, it is being reduced twice. In that case read "
            "the file as an extract, by naming it in files.extracts.path."
        ),
    ),
    of_policies(
        studies.POLICY_HISTORY,
        f"""{inputs.POLICIES} cross join {context.SETTINGS}
        anti join (from {studies.POLICY_HISTORY} where valid_to is null or ended_with_base)
            using (policy_id)
        where status = 'active' and issue_date <= as_of""",
        Later(
            "Policies that the file shows as active, although their term is over or a movement "
            "ended them: {found:,}. They are taken as ended, and hold no reserve. If they are "
            "still in force, correct their term or their movements. If not, correct their status."
        ),
    ),
    of_policies(
        studies.POLICY_HISTORY,
        f"""{studies.POLICY_HISTORY} join {context.PLANS} using (plan)
        where opened_by = 'first_extract' and status = 'extended_term' and valid_to is null
        and ending = 'maturity' and extended_to >= cover_end and kind like '%endowment'
        and cover_end >= issue_date + to_years(coalesce(own_term, term, to_age - issue_age))""",
        Later(
            "Endowments that were already on extended term to maturity at the first extract: "
            "{found:,}. The files do not show whether the conversion also bought a pure endowment, "
            "so none is reserved for. Add extracts from before the conversion, or reserve for "
            "those amounts separately."
        ),
    ),
    of_policies(
        studies.DISAGREEMENTS,
        _disagreements("only_in_movements"),
        Later(
            "Policies that only the movements name: {found:,}. No extract shows them, which is "
            "normal for a policy that came and went between two extracts. They count in the lapse "
            "study and the movement report under the plan `unknown`. They hold no reserve, and "
            "their sums are taken to be in the reporting currency. Check in studies.disagreements "
            "that none is still in force."
        ),
    ),
    of_policies(
        studies.DISAGREEMENTS,
        _disagreements("no_cause"),
        Later(
            "Covers that left the extracts with no known cause: {found:,}. They are listed in "
            "studies.disagreements. Add the movements or claims that explain them. They count as "
            'lapses only if you set study.unknown_exits = "lapse".'
        ),
    ),
    of_policies(
        studies.DISAGREEMENTS,
        _disagreements(
            "not_in_extract", "other_month", "other_sum", "no_movement", "no_such_policy"
        ),
        Later(
            "Covers on which the extracts and the movements or claims disagree: {found:,}. The "
            "close follows the extracts. Review each case in studies.disagreements, and correct "
            "the file that is wrong."
        ),
    ),
    Caution(
        studies.EXIT_CAUSES,
        f"from {studies.EXIT_CAUSES} select not lapses_are_known",
        Later(
            "Over a tenth of the exits have no known cause. The lapse study may therefore "
            "understate lapses, and no assumption is taken from it. Add the movements that explain "
            'those exits or, if they are all lapses, set study.unknown_exits = "lapse".'
        ),
    ),
    Caution(
        studies.EXIT_CAUSES,
        f"from {studies.EXIT_CAUSES} select not deaths_are_known",
        Later(
            "No file says which exits were deaths, so no assumption is taken from the mortality "
            "study. Add the movements or the claims."
        ),
    ),
    Caution(
        studies.POLICY_HISTORY,
        f"{COUNT_AND_PLACE} from {_UNRECORDED_DEATHS}",
        Later(
            "Death claims on policies that were in force that day, and have no death recorded: "
            "{found}. The mortality study does not count them, and a policy that is still in force "
            "keeps its reserve. Record each death in the movements, or correct the claim's "
            "policy_id or cover."
        ),
        f"select total(amount) from {_UNRECORDED_DEATHS}",
    ),
    of_policies(
        studies.POLICY_HISTORY,
        f"{studies.POLICY_HISTORY} where ended_with_base",
        Later(
            "Riders with no exit of their own, which were ended with their base policy: {found:,}. "
            "Check that none of them should have stayed in force."
        ),
    ),
    Caution(
        studies.POLICY_HISTORY,
        f"""select count(*) > 0 and count(status) = 0
                and not exists (from {inputs.MOVEMENTS}) from {inputs.POLICIES}""",
        Later(
            "There are no movements, and the policies file gives no status, so every policy is "
            "taken to stay in force to the end of its term. Add the movements, or each policy's "
            "status and exit_date."
        ),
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
        Later(
            "No movement or exit is dated after {found}. If the files stop there, mortality and "
            "lapses are understated, and too many policies are in force. Check that the files run "
            "to the valuation date."
        ),
    ),
    Caution(
        studies.MORTALITY,
        f"""select sum(exposure) from {studies.MORTALITY} where expected_deaths is null
                and exists (from {studies.MORTALITY} where issue_age is not null)""",
        Later(
            "{found:,.1f} years of exposure have no age, or an age that the expected table does "
            "not cover. That exposure and its deaths are left out of every ratio of actual to "
            "expected deaths. Fill in the missing ages, or name a table that covers them in "
            "study.expected_table."
        ),
    ),
    Caution(
        studies.MORTALITY,
        f"""select round(avg(reported_date - date)) from {inputs.MOVEMENTS}, {context.SETTINGS}
            where movement = 'death' and date >= window_start and reported_date <= as_of
            and not exists (from {studies.COMPLETION})""",
        Later(
            "Deaths are reported {found:.0f} days late on average. The study makes no allowance "
            "for those still unreported, so it understates mortality. Keep study.gross_up on and, "
            "if the company has few deaths, name a triangle of reporting delays in "
            "study.gross_up_triangle."
        ),
    ),
    Caution(
        studies.POLICY_HISTORY,
        f"""select max(stated_observed_from) from {context.SETTINGS}
            where stated_observed_from > opening_date + 1""",
        Later(
            "The movement report opens before study.observed_from, {found}. Policies that left "
            "before that day may be missing from the files, so the report's opening figures and "
            "exits may be too low. Rely only on its closing figures, or add those policies to the "
            "files."
        ),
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
        Later(
            "From the first anniversary on, {found:.0%} of the lapses fall in the two months after "
            "an anniversary. They may be dated at the end of the grace period. If so, each is "
            "counted one policy year too late, and first-year lapse is understated. Give each "
            "policy's paid_to, or date each lapse on the day that the unpaid premium was due."
        ),
    ),
    Caution(
        studies.EXPENSE_ALLOCATIONS,
        f"""select list(cost_center || ' (' || year || ')' order by year, cost_center)
            from (select distinct cost_center from {studies.EXPENSE_ALLOCATIONS})
            cross join (select distinct year from {studies.EXPENSE_ALLOCATIONS})
            anti join {inputs.EXPENSES} using (cost_center, year)""",
        Later(
            "The expenses have no row for these cost centres and years: {found}. Each is taken to "
            "have spent nothing. Add the missing rows, with 0 if that is right."
        ),
    ),
    Caution(
        studies.EXPENSE_ALLOCATIONS,
        _missing_years(studies.EXPENSE_ALLOCATIONS),
        Later(
            "The expenses have no rows for {found}, so unit costs come from the other years. Add "
            "the missing rows to the expenses file."
        ),
    ),
    Caution(
        studies.UNIT_COSTS,
        f"select {_YEARS} from {studies.UNIT_COSTS} where restatement is null",
        Later(
            "The price index does not cover {found}, so the costs of that time are not restated to "
            "the valuation date's prices. Add the missing months to the index in indices/."
        ),
    ),
    Caution(
        studies.UNIT_COSTS,
        f"""select any_value(latest) from (
                select max(date) as latest from {inputs.INDICES}, {context.SETTINGS}
                where index_name = price_index and date <= as_of
            ), {context.SETTINGS}, {studies.UNIT_COSTS} where latest < as_of - 62""",
        Later(
            "The price index ends on {found}, so costs are restated only to that date's prices. "
            "Extend the index in indices/ to the valuation date."
        ),
    ),
    Caution(
        studies.INVESTMENT_YIELD,
        _missing_years(studies.INVESTMENT_YIELD),
        Later(
            "The investments have no rows for {found}, so the yield comes from the other years. "
            "Add the missing rows to the investments file."
        ),
    ),
    Caution(
        studies.INVESTMENT_YIELD,
        f"select {_YEARS} from {studies.INVESTMENT_YIELD} where inflation is null",
        Later(
            "The price index does not cover {found}, so the yield net of inflation is not known "
            "for that time. Add the missing months to the index in indices/."
        ),
    ),
)
