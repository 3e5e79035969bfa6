{{ config(
    materialized='table', tags='per_policy',
    pre_hook="{{ join_as_written(true) }}", post_hook="{{ join_as_written(false) }}"
) }}

-- From where a span enters the period to where it leaves: its own growth, and its currency's.
with leavings as (
    select
        policy_id,
        sequence,
        exchange_rate,
        sum_assured,
        reserve,
        booked_reserve,
        expense_reserve,
        annual_premium,
        ceded_sum,
        ceded_reserve
    from {{ ref('closing_valuations') }}
    union all
    select
        policy_id,
        sequence,
        exchange_rate,
        sum_assured * exchange_rate as sum_assured,
        reserve * exchange_rate as reserve,
        booked_reserve * exchange_rate as booked_reserve,
        expense_reserve * exchange_rate as expense_reserve,
        annual_premium * exchange_rate as annual_premium,
        ceded_sum * exchange_rate as ceded_sum,
        ceded_reserve * exchange_rate as ceded_reserve
    from {{ ref('period_valuations') }}
    where point = 'end'
),

ended as (
    select distinct policy_id
    from {{ ref('period_valuations') }}
    where point = 'end'
),

causes as (
    select true as is_growth
    union all
    select false as is_growth
),

-- A span enters in its own currency, and leaves in the reporting one.
spans as (
    select
        e.policy_id,
        e.plan,
        e.currency,
        e.coverage,
        c.is_growth,
        ended.policy_id is null as is_only_span,
        {{ drift('sum_assured') }} as sum_assured,
        {{ drift('reserve') }} as reserve,
        {{ drift('booked_reserve') }} as booked_reserve,
        {{ drift('expense_reserve') }} as expense_reserve,
        {{ drift('annual_premium') }} as annual_premium,
        {{ drift('ceded_sum') }} as ceded_sum,
        {{ drift('ceded_reserve') }} as ceded_reserve
    from {{ ref('period_valuations') }} as e
    inner join leavings as l on e.policy_id = l.policy_id and e.sequence = l.sequence
    left join ended on e.policy_id = ended.policy_id
    cross join causes as c
    where e.point <> 'end' and (c.is_growth or l.exchange_rate <> e.exchange_rate)
),

-- Most policies have one span, and need no adding up.
policies as (
    select
        policy_id,
        plan,
        currency,
        coverage,
        is_growth,
        sum_assured,
        reserve,
        booked_reserve,
        expense_reserve,
        annual_premium,
        ceded_sum,
        ceded_reserve
    from spans
    where is_only_span
    union all
    select
        policy_id,
        plan,
        currency,
        coverage,
        is_growth,
        {{ sparse_total('sum_assured') }} as sum_assured,
        {{ sparse_total('reserve') }} as reserve,
        {{ sparse_total('booked_reserve') }} as booked_reserve,
        {{ sparse_total('expense_reserve') }} as expense_reserve,
        {{ sparse_total('annual_premium') }} as annual_premium,
        {{ sparse_total('ceded_sum') }} as ceded_sum,
        {{ sparse_total('ceded_reserve') }} as ceded_reserve
    from spans
    where not is_only_span
    group by policy_id, plan, currency, coverage, is_growth
)

-- Anything smaller is 0 in a total, which adds multiples of 2^-40.
select
    policy_id,
    plan,
    currency,
    coverage,
    is_growth,
    sum_assured,
    reserve,
    booked_reserve,
    expense_reserve,
    annual_premium,
    ceded_sum,
    ceded_reserve
from policies
where {{ largest_amount() }} > power(2, -41)
