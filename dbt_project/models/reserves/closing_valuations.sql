select
    policy_id,
    plan,
    currency,
    coverage,
    sequence,
    exchange_rate,
    coalesce(sum_assured, 0) as sum_assured,
    coalesce(reserve, 0) as reserve,
    coalesce(booked_reserve, 0) as booked_reserve,
    coalesce(expense_reserve, 0) as expense_reserve,
    coalesce(annual_premium, 0) as annual_premium,
    coalesce(ceded_sum, 0) as ceded_sum,
    coalesce(ceded_reserve, 0) as ceded_reserve
from {{ ref('policies') }}

union all

select
    policy_id,
    plan,
    currency,
    coverage,
    sequence,
    exchange_rate,
    coalesce(sum_assured, 0) as sum_assured,
    0 as reserve,
    0 as booked_reserve,
    0 as expense_reserve,
    0 as annual_premium,
    coalesce(ceded_sum, 0) as ceded_sum,
    0 as ceded_reserve
from {{ ref('unvalued') }}
