{{ config(materialized='table', schema='reserves') }}

select
    policy_id,
    plan,
    reason,
    sum_assured * exchange_rate as sum_assured
from {{ ref('valuations') }}
where point = 'closing' and reason is not null
