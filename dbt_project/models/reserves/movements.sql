{{ config(materialized='table', schema='reserves') }}

select
    plan,
    currency,
    coverage,
    section,
    movement,
    case section when 'opening' then 1 when 'entry' then 2 when 'change' then 3 when 'exit' then 4 else 5 end
        as position,
    {{ sparse_total('sum_assured') }} as sum_assured,
    {{ sparse_total('reserve') }} as reserve,
    {{ sparse_total('booked_reserve') }} as booked_reserve,
    {{ sparse_total('expense_reserve') }} as expense_reserve,
    {{ sparse_total('annual_premium') }} as annual_premium,
    {{ sparse_total('ceded_sum') }} as ceded_sum,
    {{ sparse_total('ceded_reserve') }} as ceded_reserve,
    {{ sparse_total('sum_assured') }} - {{ sparse_total('ceded_sum') }} as retained_sum,
    {{ sparse_total('booked_reserve') }} - {{ sparse_total('ceded_reserve') }} as retained_reserve,
    sum(policies) as policies
from {{ ref('policy_movements') }}
group by plan, currency, coverage, section, movement
