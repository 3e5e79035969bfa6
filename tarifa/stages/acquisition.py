"""Stage 3: what the commission scales cost on the premiums due, against what was paid."""

import numpy as np

from tarifa.products.product import PAYEES, commission_scale, run_on
from tarifa.schema.inputs import ACCOUNTS
from tarifa.schema.studies import FLOWS
from tarifa.schema.study_statistics import ACQUISITION, COMMISSIONS_PAID
from tarifa.warehouse.build import Build, SkipStep

from .skips import no_valuation

# Accounts that name every plan are compared plan by plan too.
_PAID = f"""
with due as (
    select year, plan, if(count(commission) = count(*), total(commission), null) as by_scale
    from {ACQUISITION} group by grouping sets ((year, plan), (year))
),
booked as (from {ACCOUNTS} where item = 'commissions' and year in (select year from due)),
paid as (
    select year, null as plan, total(amount) as paid from booked group by year
    union all
    select year, plan, amount from booked
    qualify bool_and(plan is not null) over (partition by year)
)
select paid.*, by_scale, paid / nullif(by_scale, 0) as ratio
from paid left join due on paid.year = due.year and paid.plan is not distinct from due.plan"""


def write_acquisition(build: Build) -> None:
    with build.step(ACQUISITION, COMMISSIONS_PAID):
        company = build.company
        rows = build.frame(
            f"""select year, plan, premium_years, policy_year, total(premiums) as premiums
            from {FLOWS} where premiums > 0 group by all order by all"""
        ).assign(commission_rate=np.nan)
        scaled = [code for code, plan in company.plans.items() if plan.commission is not None]
        if not rows["plan"].isin(scaled).any():
            raise SkipStep(no_valuation(build) or "no plan with a commission has premiums due")
        for _, cells in rows[rows["plan"].isin(scaled)].groupby(["plan", "premium_years"]):
            code, term = cells["plan"].iloc[0], int(cells["premium_years"].iloc[0])
            scale = commission_scale(company, code, term)
            by_year = np.sum([run_on(getattr(scale, payee), term) for payee in PAYEES], axis=0)
            rows.loc[cells.index, "commission_rate"] = by_year[cells["policy_year"] - 1]
        build.append(
            ACQUISITION, rows.assign(commission=rows["premiums"] * rows["commission_rate"])
        )
        build.connection.execute(f"insert into {COMMISSIONS_PAID} by name {_PAID}")
        latest = build.records(
            f"from {COMMISSIONS_PAID} where plan is null order by year desc limit 1"
        )
        for row in latest:
            if (
                row["ratio"] is not None
                and abs(row["ratio"] - 1) > company.assumptions.large_move.share
            ):
                build.warn(
                    COMMISSIONS_PAID,
                    f"Commissions paid in {row['year']} were {row['ratio']:.0%} of the scales', "
                    "on which the plans are priced.",
                )
