{{ config(materialized='table', schema='studies') }}

select
    plan,
    policy_year,
    complete_year,
    {% for name in ['exposure_amount', 'lapse_amount', 'net_lapse_amount'] -%}
    {{ total_of(name) }} as {{ name }},
    {% endfor -%}
    sum(lapses) as lapses,
    sum(net_lapses) as net_lapses,
    {{ total('exposure') }} as exposure
from {{ ref('lapse_detail') }}
group by plan, policy_year, complete_year
