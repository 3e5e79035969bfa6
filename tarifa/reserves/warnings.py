"""Why a table of reserves that dbt builds is empty, and what its reader should be warned of."""

from tarifa.load import context, inputs
from tarifa.load.missing_inputs import no_valuation
from tarifa.messages import Later, tr
from tarifa.studies.tables import POLICY_HISTORY
from tarifa.warehouse.build import Build
from tarifa.warehouse.cautions import Caution, of_policies, warn_of
from tarifa.warehouse.declarations import Table

from . import tables as reserves
from .payable_warnings import warn_of_payables

CAUTIONS = (
    of_policies(
        reserves.POLICY_RESERVES,
        f"""(select policy_id from {reserves.POLICY_RESERVES} where lacks_loading
            union all select policy_id from {reserves.UNVALUED} where lacks_loading)""",
        Later(
            "Paid-up or extended-term policies with no expense reserve, as no file has the premium "
            "that they paid: {found:,}. To have it worked out, give as annual_premium their "
            "premium before the conversion."
        ),
    ),
    Caution(
        reserves.POLICY_RESERVES,
        # A tariff may be somewhat below a prudent net premium. One instalment is half of it or
        # less.
        f"""select list(plan order by plan) from (
            select plan from {reserves.POLICY_RESERVES} where annual_premium > 0 and net_premium > 0
            group by plan having median(annual_premium / net_premium) < 0.45
            or median(annual_premium / net_premium) filter (frequency > 2) < 0.45
            or median(annual_premium / net_premium) filter (frequency = 2) < 0.7)""",
        Later(
            "{plans}: the premiums in the file are far below the net premiums. The likely cause is "
            "that they are instalments, read as yearly premiums. If so, map that column as "
            "`instalment`."
        ),
    ),
    Caution(
        reserves.POLICY_RESERVES,
        f"""select list(plan order by plan) from (
            select plan, sum(annual_premium * loss_ratio) as expected
            from {reserves.POLICY_RESERVES} join {context.PLANS} using (plan) group by plan
        ) join (
            select coalesce(c.plan, h.plan) as plan, sum(amount) as claims, count(*) as number
            from {inputs.CLAIM_AMOUNTS} as c cross join {context.SETTINGS}
            left join (from {POLICY_HISTORY} where sequence = 1) as h using (policy_id)
            where occurred > as_of - 365 and reported <= as_of and amount > 0 group by all
        ) using (plan) where claims * (1 - 2 / sqrt(number)) > expected""",
        Later(
            "{plans}: the last year's claims are well above what loss_ratio expects of the "
            "premiums in force, so the reserve may be too low. Review loss_ratio, and raise it if "
            "such claims will go on."
        ),
    ),
    Caution(
        reserves.POLICY_RESERVES,
        f"""select list(plan order by plan) from {context.PLANS}
        where kind in ('variable_life', 'unit_linked') and fund_index is null
        and plan in (select plan from {reserves.POLICY_RESERVES})""",
        Later(
            "{plans}: the fund is valued on an assumed return, and not at its prices. Put those in "
            "indices/ and name the series in fund.index."
        ),
    ),
    Caution(
        reserves.MOVEMENTS,
        f"select sum(policies) from {reserves.MOVEMENTS} where movement = 'first_extract'",
        Later(
            "Covers whose first extract is after the opening date: {found:,}. The movement report "
            "shows them as an entry, and not in its opening. To have them in the opening, add "
            "their extract at the opening date."
        ),
        f"select total(booked_reserve) from {reserves.MOVEMENTS} where movement = 'first_extract'",
    ),
    Caution(
        reserves.POLICY_RESERVES,
        f"select count(*) from {reserves.POLICY_RESERVES} where overdue",
        Later(
            "Policies unpaid past the grace period with no lapse recorded, and still valued: "
            "{found:,}. They are marked overdue in reserves.policies. Record the lapse of those "
            "that lapsed, and update paid_to for the rest."
        ),
        f"select total(booked_reserve) from {reserves.POLICY_RESERVES} where overdue",
    ),
    Caution(
        reserves.MOVEMENTS,
        "select count(distinct policy_id) from staging.period_valuations "
        "where not is_valued and plan is distinct from 'unknown'",
        Later(
            "Policies that the movement report counts with no reserve, as they could not be valued "
            "at some date in the period: {found:,}. Check that their rows and endorsements give a "
            "valid plan, age and sum assured for the whole period."
        ),
    ),
    Caution(
        reserves.UNVALUED,
        f"select count(*) from {reserves.UNVALUED}",
        Later(
            "Policies in force that could not be valued and hold no reserve: {found:,}. See "
            "reserves.unvalued for the reason of each, and correct its row or its plan."
        ),
        f"select total(sum_assured) from {reserves.UNVALUED}",
    ),
)


def review(build: Build, table: Table) -> str | None:
    warn_of(build, table, CAUTIONS)
    if table is reserves.MOVEMENTS:
        _warn_of_restatements(build)
    if table is reserves.PAYABLES:
        warn_of_payables(build)
    return None if table is reserves.PAYABLES and build.count(table) else no_valuation(build)


def _warn_of_restatements(build: Build) -> None:
    (row,) = build.records(
        """select count(distinct policy_id) as policies, total(sum_assured) as sum_assured,
            total(booked_reserve + expense_reserve) as reserves
        from staging.restatements where policies <> 0 or greatest(
            abs(sum_assured), abs(reserve), abs(booked_reserve), abs(expense_reserve),
            abs(annual_premium)) >= 0.005"""
    )
    if row["policies"]:
        build.warn(
            reserves.MOVEMENTS,
            tr(
                "Policies whose figures at {opening} are not those known then: {count:,}. In the "
                "movement report, the restatement of the opening adds {reserves:,.2f} to the "
                "booked and expense reserves, and {sum_assured:,.2f} to the sum assured. Find them "
                "in reserves.policy_movements, and check that the late movements or changed "
                "settings are right.",
                opening=build.company.opening_date,
                count=row["policies"],
                reserves=row["reserves"],
                sum_assured=row["sum_assured"],
            ),
            at_stake=abs(row["reserves"]),
        )
