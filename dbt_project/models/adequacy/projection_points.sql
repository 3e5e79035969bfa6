{{ config(materialized='table', tags='per_policy') }}

with days as (
    select
        s.as_of,
        (select max(p.as_of) from {{ source('raw', 'previous_best_estimates') }} as p) as previous_as_of
    from {{ source('raw', 'settings') }} as s
    where s.values_policies
),

-- As in the movement report, a policy was in force on a day if that is what was known then.
spans as (
    select
        h.*,
        d.as_of,
        d.previous_as_of,
        h.valid_to is null as is_in_force,
        coalesce(
            h.known_on <= d.previous_as_of
            and (h.valid_to is null or least(h.end_known_on, h.cover_end) > d.previous_as_of),
            false
        ) as was_in_force
    from {{ ref('policy_history') }} as h
    cross join days as d
    where not h.is_short_term and h.plan <> 'unknown' and h.age is not null and h.risk_class is not null
),

altered as (
    select
        policy_id,
        years_before_term
    from spans
    where is_in_force <> was_in_force and previous_as_of is not null
    group by policy_id, years_before_term
    having count(*) = 2
),

points as (
    select
        *,
        'closing' as point,
        as_of as valued_on
    from spans
    where is_in_force
    union all
    select
        *,
        'previous' as point,
        previous_as_of as valued_on
    from spans
    where was_in_force
),

counted as (
    select
        *,
        {{ completed_months('issue_date', 'valued_on') }} as months,
        12 / least(frequency, 12) as months_apart,
        -- paid_to is today's. The first unpaid instalment is the first that is due on or after it.
        case when paid_to <= valued_on then {{ completed_months('issue_date', add_days('paid_to', -1)) }} + 1 end
            as months_paid,
        case when status = 'extended_term' then {{ completed_months('issue_date', 'cover_end') }} end as months_of_cover
    from points
),

dated as (
    select
        *,
        {{ add_months('issue_date', 'months') }} as month_start,
        {{ add_months('issue_date', 'months + 1') }} as month_end,
        {{ add_months('issue_date', 'months_of_cover') }} as last_month_start,
        {{ add_months('issue_date', 'months_of_cover + 1') }} as last_month_end,
        ceil(greatest(0, months_paid - months + months % 12) / months_apart) as instalments_paid,
        status = 'active' and months_paid is not null and point = 'closing' as may_owe
    from counted
),

funds as (
    select
        v.policy_id,
        v.point,
        v.passed_on,
        v.face,
        v.fund_earned
    from {{ ref('valuations') }} as v
    where v.point = 'closing' and v.plan in (
        select f.plan from {{ source('raw', 'plans') }} as f
        where f.kind in ('variable_life', 'unit_linked')
    )
)

-- A plan's fee is in the plan's currency, and a policy's in its own.
{% set fee = 'coalesce(p.policy_fee, plans.policy_fee * coalesce(plan_fx.exchange_rate, 1) / p.exchange_rate)' %}
select
    p.point,
    case
        when p.is_in_force and p.was_in_force then 'stays'
        when a.policy_id is not null then 'altered'
        when p.is_in_force then 'new'
        else 'left'
    end as fate,
    p.policy_id,
    p.plan,
    p.sex,
    p.smoker,
    p.status,
    p.currency,
    p.age,
    coalesce(p.own_term, 0) as own_term,
    coalesce(p.own_premium_term, 0) as own_premium_term,
    p.extra_mortality,
    case when p.status = 'active' then p.frequency else 1 end as frequency,
    p.years_before_term,
    p.months - 12 * p.years_before_term as month,
    coalesce(case when plans.fund_floor then f.face end, 0) as face,
    coalesce(case when plans.fund_floor then f.fund_earned end, 0) as fund_earned,
    {{ days_between('p.month_start', 'p.valued_on') }} / {{ days_between('p.month_start', 'p.month_end') }}
        as month_elapsed,
    p.months_of_cover - 12 * p.years_before_term
    + {{ days_between('p.last_month_start', 'p.cover_end') }}
    / {{ days_between('p.last_month_start', 'p.last_month_end') }} as cover_months,
    -- A converted unit-linked policy is only its fund.
    case when plans.kind = 'unit_linked' and p.status <> 'active' then 0 else p.sum_assured end as sum_assured,
    case when p.has_base_policy then 0 else 1 end as policies,
    case when p.status = 'active' then p.annual_premium else 0 end as premium,
    case when p.status = 'active' then {{ fee }} else 0 end as fee,
    coalesce(p.endowment, 0) as endowment,
    case
        when p.may_owe
            then greatest(0, floor(p.months % 12 / p.months_apart) + 1 - p.instalments_paid) * p.months_apart / 12
        else 0
    end as overdue_share,
    case when p.may_owe and p.instalments_paid = 0 then {{ fee }} else 0 end
        as overdue_fee,
    coalesce(f.passed_on, 0) as fund
from dated as p
inner join {{ source('raw', 'plans') }} as plans on p.plan = plans.plan
left join {{ ref('exchange_rates') }} as plan_fx on plans.currency = plan_fx.currency
left join altered as a on p.policy_id = a.policy_id and p.years_before_term = a.years_before_term
left join funds as f on p.policy_id = f.policy_id and p.point = f.point
where
    p.sum_assured is not null
    and (p.status <> 'extended_term' or p.cover_end is not null)
    and not exists (
        select 1 from {{ ref('unvalued') }} as u
        where u.policy_id = p.policy_id
    )
