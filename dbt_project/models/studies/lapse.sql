{{ config(materialized='table', schema='studies') }}

select
    plan,
    policy_year,
    complete_year,
    {{ total('exposure_amount') }} as exposure_amount,
    {{ total('lapse_amount') }} as lapse_amount,
    {{ total('net_lapse_amount') }} as net_lapse_amount,
    sum(lapses) as lapses,
    sum(net_lapses) as net_lapses,
    {{ total('exposure') }} as exposure
from {{ ref('lapse_detail') }}
group by plan, policy_year, complete_year
