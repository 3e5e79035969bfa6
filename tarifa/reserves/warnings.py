"""Why a table of reserves that dbt builds is empty, and what its reader should be warned of."""

from tarifa.load import context, inputs
from tarifa.load.missing_inputs import no_valuation
from tarifa.studies.tables import POLICY_HISTORY
from tarifa.warehouse.build import Build
from tarifa.warehouse.cautions import Caution, warn_of
from tarifa.warehouse.declarations import Table

from . import tables as reserves
from .payable_warnings import warn_of_payables

CAUTIONS = (
    Caution(
        reserves.POLICY_RESERVES,
        f"""select (select count(*) from {reserves.POLICY_RESERVES} where lacks_loading)
            + (select count(*) from {reserves.UNVALUED} where lacks_loading)""",
        "Paid-up or extended-term policies with no expense reserve, as no file has the premium "
        "that they paid: {:,}.",
    ),
    Caution(
        reserves.POLICY_RESERVES,
        # A tariff may be somewhat below a prudent net premium. One instalment is half of it or
        # less.
        f"""select string_agg(plan, ', ' order by plan) from (
            select plan from {reserves.POLICY_RESERVES} where annual_premium > 0 and net_premium > 0
            group by plan having median(annual_premium / net_premium) < 0.45
            or median(annual_premium / net_premium) filter (frequency > 2) < 0.45
            or median(annual_premium / net_premium) filter (frequency = 2) < 0.7)""",
        "{}: the premiums in the file are far below the net premiums. The likely cause is that "
        "they are instalments, read as yearly premiums. If so, map that column as `instalment`.",
    ),
    Caution(
        reserves.POLICY_RESERVES,
        f"""select string_agg(plan, ', ' order by plan) from (
            select plan, sum(annual_premium * loss_ratio) as expected
            from {reserves.POLICY_RESERVES} join {context.PLANS} using (plan) group by plan
        ) join (
            select coalesce(c.plan, h.plan) as plan, sum(amount) as claims, count(*) as number
            from {inputs.CLAIM_AMOUNTS} as c cross join {context.SETTINGS}
            left join (from {POLICY_HISTORY} where sequence = 1) as h using (policy_id)
            where occurred > as_of - 365 and reported <= as_of and amount > 0 group by all
        ) using (plan) where claims * (1 - 2 / sqrt(number)) > expected""",
        "{}: the last year's claims are well above what loss_ratio expects of the premiums in "
        "force, so the reserve may be too low.",
    ),
    Caution(
        reserves.POLICY_RESERVES,
        f"""select string_agg(plan, ', ' order by plan) from {context.PLANS}
        where kind in ('variable_life', 'unit_linked') and fund_index is null
        and plan in (select plan from {reserves.POLICY_RESERVES})""",
        "{}: the fund is valued on an assumed return, and not at its prices. Put those in "
        "indices/ and name the series in fund.index.",
    ),
    Caution(
        reserves.MOVEMENTS,
        f"select sum(policies) from {reserves.MOVEMENTS} where movement = 'first_extract'",
        "Covers whose first extract is after the opening date: {:,}. The movement report shows "
        "them as an entry, and not in its opening.",
    ),
    Caution(
        reserves.POLICY_RESERVES,
        f"select count(*) from {reserves.POLICY_RESERVES} where overdue",
        "Policies unpaid past the grace period with no lapse recorded, and still valued: {:,}.",
    ),
    Caution(
        reserves.MOVEMENTS,
        "select count(distinct policy_id) from staging.period_valuations "
        "where not is_valued and plan is distinct from 'unknown'",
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
            f"Policies whose figures at {build.company.opening_date} are not those known then: "
            f"{row['policies']:,}. The line restatement adds {row['reserves']:,.2f} to the booked "
            f"and expense reserves, and {row['sum_assured']:,.2f} to the sum assured.",
        )
