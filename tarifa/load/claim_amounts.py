"""From the rows of a claims register to one amount for each claim.

This is no dbt model, since the triangle that is built from it must pass the quality gates.
"""

from tarifa.messages import tr
from tarifa.warehouse.build import Build

from .context import PLANS, SETTINGS
from .inputs import BASIC, CLAIM_AMOUNTS, CLAIMS, EXTRACTS, INDICES, POLICIES

# Rows that show payments repeat their claim's amount, and are taken together. Any other row is a
# claim or a reversal in itself.
_ROWS = f"""
    select *, coalesce(position, line) as place,
        if(bool_or(paid is not null or outstanding is not null) over (partition by file)
            and coalesce(claim_id, policy_id) is not null, null, place) as lone_row,
        arg_max(claim_status, place) over claim as last_status,
        coalesce(max(place) filter (paid <> 0) over claim, 0) as last_payment,
        max(place) over claim as last_row,
        coalesce(cover, '{BASIC}') = '{BASIC}'
            and not coalesce(sum(amount) over claim <= 0 and min(amount) over claim < 0, false)
            as is_death
    from {CLAIMS}
    window claim as (partition by claim_id, policy_id, occurred,
        if(coalesce(claim_id, policy_id) is null, coalesce(position, line), null))"""
_CLAIMS = f"""
    select policy_id, claim_id, occurred, min(reported) as reported, min(place) as position,
        arg_min(file, place) as file, arg_min(line, place) as line, max(plan) as plan,
        max(age) as age, max(upper(c.currency)) as currency, bool_and(is_death) as is_death,
        max(last_status) as status, arg_max(amount, place) as claimed,
        count(paid) + count(outstanding) > 0 as shows_payments,
        coalesce(total(paid), 0) as paid_so_far,
        coalesce(total(if(paid_date > as_of, paid, 0)), 0) as paid_later,
        max(paid_date) > max(as_of) as settled_later,
        total(if(place > last_payment or place = last_row, outstanding, null)) as outstanding
    from ({_ROWS}) as c, {SETTINGS} group by policy_id, claim_id, occurred, lone_row"""
_UNPAID = f"""
    select *, case
        when outstanding is not null
            then least(outstanding, if(claimed > 0, greatest(claimed - paid_so_far, 0), null))
        when status = 'paid' then 0
        when shows_payments then greatest(claimed - paid_so_far, 0)
        when status = 'pending' then claimed
    end as unpaid,
    if(shows_payments, paid_so_far + unpaid, claimed) as whole,
    if(not shows_payments and settled_later, claimed, unpaid + paid_later) as owed
    from ({_CLAIMS})"""
_AMOUNTS = f"""
    with rates as (
        select upper(index_name) as currency, date, value from {INDICES}, {SETTINGS} as s
        where date <= as_of and upper(index_name) <> s.currency
    ), ends as (
        select currency, arg_min(value, date) as first_rate, arg_max(value, date) as last_rate
        from rates group by currency
    )
    select policy_id, claim_id, occurred, reported, is_death, plan, age, file, line, position,
        coalesce(c.currency, (select currency from {SETTINGS})) as currency,
        if(status = 'rejected', 0, whole * coalesce(r.value, first_rate, 1)) as amount,
        if(status = 'rejected' or reported > (select as_of from {SETTINGS}), 0 * owed, owed)
            * coalesce(last_rate, 1) as payable
    from ({_UNPAID}) as c
    asof left join rates as r on c.currency = r.currency and c.occurred >= r.date
    left join ends on c.currency = ends.currency"""

# One that equals its policy's sum has plainly not been converted.
_UNMARKED = f"""
    select count(*) as claims, total(c.amount) as amount from {CLAIMS} as c semi join (
        select policy_id, sum_assured, plan, currency from {POLICIES}
        union all select policy_id, sum_assured, plan, currency from {EXTRACTS}
    ) as p on c.policy_id = p.policy_id and c.amount = p.sum_assured and c.amount > 0
        and (upper(p.currency) <> (select currency from {SETTINGS}) or p.plan in (
            select plan from {PLANS} where currency <> (select currency from {SETTINGS})))
    where c.currency is null"""


def write_claim_amounts(build: Build) -> None:
    build.connection.execute(
        f"delete from {CLAIM_AMOUNTS}; insert into {CLAIM_AMOUNTS} by name {_AMOUNTS}"
    )
    (repeated,) = build.records(
        f"""select count(*) as claims, sum(added) as added from (
            select amount * (count(*) - 1) as added from {CLAIM_AMOUNTS} where claim_id is not null
            and amount > 0 group by claim_id, policy_id, occurred, amount having count(*) > 1)"""
    )
    if repeated["claims"]:
        build.warn(
            CLAIMS,
            tr(
                "Claims with the same amount on several rows, which are added up: {claims:,}. If "
                "each row repeats the whole claim, map the payments as `paid`.",
                claims=repeated["claims"],
            ),
            at_stake=repeated["added"],
        )
    if (unmarked := build.records(_UNMARKED)[0])["claims"]:
        build.warn(
            CLAIMS,
            tr(
                "Claims that name no currency, on policies in another currency: {claims:,}. They "
                "are taken as in the reporting currency. If they are not, give the file a column "
                "`currency`.",
                claims=unmarked["claims"],
            ),
            at_stake=unmarked["amount"],
        )
