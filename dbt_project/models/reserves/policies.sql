{{ config(materialized='table', schema='reserves', tags='per_policy') }}

select
    policy_id,
    plan,
    coverage,
    currency,
    status,
    age,
    policy_year,
    death_rate,
    {% for name in [
        'sum_assured', 'death_benefit', 'annual_premium', 'reserve', 'deferred_premium', 'booked_reserve',
        'expense_reserve'
    ] -%}
    {{ name }} * exchange_rate as {{ name }},
    {% endfor -%}
    greatest(0, deferred_premium - reserve) * exchange_rate as floored_amount,
    overdue
from {{ ref('valuations') }}
where point = 'closing' and reason is null
