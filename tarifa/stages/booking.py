"""Stage 7: everything to be booked, each amount once."""

from tarifa.schema import adequacy, claims, context, reserves
from tarifa.schema.adequacy import SUMMARY
from tarifa.warehouse.build import Build, SkipStep

# Each test is of the reserves before it: the deficiency is what the first three leave uncovered.
_TO_BOOK = f"""
with plans as (
    select plan, total(booked_reserve) as mathematical, total(expense_reserve) as expense,
        any_value(sufficiency_reserve) as sufficiency, any_value(deficiency) as deficiency
    from {reserves.POLICY_RESERVES}
    left join {adequacy.SUFFICIENCY_RESERVES} using (plan)
    left join (
        select plan, deficiency from {adequacy.RESERVE_ADEQUACY} where scenario = 'base'
    ) using (plan)
    group by plan
)
select reserve, plan, null as triangle, amount from plans
unpivot include nulls (amount for reserve in (mathematical, expense, sufficiency, deficiency))
union all
select 'ibnr', null, triangle, ibnr from {claims.IBNR_TOTALS} where booked"""


def write_summary(build: Build) -> None:
    with build.step(SUMMARY):
        build.connection.execute(f"insert into {SUMMARY} by name {_TO_BOOK}")
        if not build.count(SUMMARY):
            raise SkipStep("there are no reserves to book")
        for row in build.records(f"from {SUMMARY} where amount < 0"):
            build.warn(
                SUMMARY, f"The IBNR of {row['triangle']} is negative, and is booked as such."
            )
        _compare_with_the_previous_close(build)


def _compare_with_the_previous_close(build: Build) -> None:
    for row in build.records(
        f"""select as_of, closed.policies as booked_policies, closed.reserve as booked, opened.*
        from {context.PREVIOUS_CLOSING} as closed, (
            select sum(policies) as policies, total(reserve) as reserve
            from {reserves.MOVEMENTS} where section = 'opening') as opened
        where as_of = ? and (closed.policies <> opened.policies
            or abs(closed.reserve - opened.reserve) > 0.01 + 1e-9 * abs(closed.reserve))""",
        build.company.opening_date,
    ):
        build.warn(
            SUMMARY,
            f"The movement report opens with {row['policies']:,} policies and a reserve of "
            f"{row['reserve']:,.2f}, but the close at {row['as_of']} had "
            f"{row['booked_policies']:,} and {row['booked']:,.2f}. The files or plans have since "
            "been changed for earlier dates.",
        )
