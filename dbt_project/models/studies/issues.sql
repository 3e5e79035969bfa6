{{ config(materialized='table') }}

select
    plan,
    year,
    count(*) as policies,
    max(sum_assured) as largest_sum,
    {{ total('sum_assured') }} as sum_assured
from {{ ref('issued_policies') }}
where sum_assured is not null and plan is distinct from 'unknown'
group by plan, year
