{{ config(materialized='table') }}

{% set key = 'plan, sex, smoker, status, currency, age, anniversary, last_year, position'
    ~ ', own_term, own_premium_term, extra_mortality' %}

select
    {% for name in ['sum_assured', 'policies', 'premium', 'unpriced_sum', 'fee', 'endowment', 'fund'] -%}
    {{ total_of(name) }} as {{ name }},
    {% endfor -%}
    {{ key }}
from {{ ref('projection_pieces') }}
group by {{ key }}
