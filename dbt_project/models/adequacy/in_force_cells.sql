{{ config(materialized='table') }}

select
    plan,
    age,
    policy_year,
    sum(sum_assured) as sum_assured
from {{ ref('policies') }}
group by plan, age, policy_year
