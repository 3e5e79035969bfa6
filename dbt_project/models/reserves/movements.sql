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
    {{ sparse_total(name) }} as {{ name }},
    {% endfor -%}
    {{ sparse_total('sum_assured') }} - {{ sparse_total('ceded_sum') }} as retained_sum,
    {{ sparse_total('booked_reserve') }} - {{ sparse_total('ceded_reserve') }} as retained_reserve,
    sum(policies) as policies
from {{ ref('policy_movements') }}
group by plan, currency, coverage, section, movement
