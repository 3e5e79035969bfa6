{{ config(materialized='table', tags='per_policy') }}

-- Where the report opens with today's own figures, there is nothing to restate.
with sides as (
    select
        policy_id,
        plan,
        currency,
        coverage,
        sum_assured,
        reserve,
        booked_reserve,
        expense_reserve,
        annual_premium,
        ceded_sum,
        ceded_reserve,
        policies
    from {{ ref('recomputed_openings') }}
    where not opens_the_report
    union all
    select
        policy_id,
        plan,
        currency,
        coverage,
        -sum_assured as sum_assured,
        -reserve as reserve,
        -booked_reserve as booked_reserve,
        -expense_reserve as expense_reserve,
        -annual_premium as annual_premium,
        -ceded_sum as ceded_sum,
        -ceded_reserve as ceded_reserve,
        -policies as policies
    from {{ ref('recorded_openings') }}
),

differences as (
    select
        policy_id,
        plan,
        currency,
        coverage,
        sum(sum_assured) as sum_assured,
        sum(reserve) as reserve,
        sum(booked_reserve) as booked_reserve,
        sum(expense_reserve) as expense_reserve,
        sum(annual_premium) as annual_premium,
        sum(ceded_sum) as ceded_sum,
        sum(ceded_reserve) as ceded_reserve,
        sum(policies) as policies,
        max(greatest(abs(sum_assured), abs(reserve))) as size
    from sides
    group by policy_id, plan, currency, coverage
)

-- Anything smaller is the rounding of floating-point numbers.
select
    policy_id,
    plan,
    currency,
    coverage,
    sum_assured,
    reserve,
    booked_reserve,
    expense_reserve,
    annual_premium,
    ceded_sum,
    ceded_reserve,
    policies
from differences
where policies <> 0 or {{ largest_amount() }} > 1e-12 * size
