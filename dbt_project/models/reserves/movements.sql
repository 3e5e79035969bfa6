{{ config(materialized='table', schema='reserves') }}

select
    plan,
    currency,
    coverage,
    section,
    movement,
    case section when 'opening' then 1 when 'entry' then 2 when 'change' then 3 when 'exit' then 4 else 5 end
        as position,
    {% for name in amounts() -%}
    {{ total_of(name) }} as {{ name }},
    {% endfor -%}
    sum(policies) as policies
from {{ ref('policy_movements') }}
group by plan, currency, coverage, section, movement
