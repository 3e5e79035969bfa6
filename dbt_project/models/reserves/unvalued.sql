{{ config(materialized='table', schema='reserves') }}

select
    policy_id,
    plan,
    sum_assured,
    reason
from {{ ref('valuations') }}
where reason is not null
