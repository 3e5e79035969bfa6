{{ config(materialized='table', schema='studies') }}

select
    plan,
    policy_year,
    complete_year,
    sum(lapse_exposure) as exposure,
    sum(lapses) as lapses,
    sum(net_lapses) as net_lapses
from {{ ref('exposure_cells') }}
where lapse_exposure > 0 or lapses > 0
group by plan, policy_year, complete_year
