{{ config(materialized='table', schema='studies') }}

select
    plan,
    policy_year,
    complete_year,
    {% for name in ['lapses', 'net_lapses', 'exposure_amount', 'lapse_amount', 'net_lapse_amount'] -%}
    sum({{ name }}) as {{ name }},
    {% endfor -%}
    sum(exposure) as exposure
from {{ ref('lapse_detail') }}
group by plan, policy_year, complete_year
