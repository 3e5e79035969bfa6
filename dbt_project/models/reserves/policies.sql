{{ config(materialized='table', schema='reserves') }}

select
    policy_id,
    plan,
    status,
    age,
    policy_year,
    sum_assured,
    death_benefit,
    death_rate,
    reserve,
    deferred_premium,
    expense_reserve,
    overdue,
    greatest(0, reserve - deferred_premium) as booked_reserve,
    greatest(0, deferred_premium - reserve) as floored_amount
from {{ ref('valuations') }}
where reason is null
