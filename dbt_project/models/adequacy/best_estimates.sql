{{ config(materialized='table', schema='adequacy', alias='policies', tags='after_python') }}

with exchange_rates as (
    select distinct
        plan,
        currency,
        exchange_rate
    from {{ source('adequacy', 'rates') }}
)

-- A cell whose cover has run out has no unit values, and is worth nothing.
select
    p.* exclude (point, fate, premium),  -- noqa: RF02
    coalesce(p.premium, p.sum_assured * u.tariff) as premium,
    {{ policy_value('u') }} * coalesce(1 - p.cover_months + floor(p.cover_months), 1)
    + {{ policy_value('longer') }} * coalesce(p.cover_months - floor(p.cover_months), 0)
    + p.fund * x.exchange_rate as best_estimate
from {{ ref('projection_points') }} as p
inner join exchange_rates as x on p.plan = x.plan and p.currency = x.currency
left join {{ source('staging', 'unit_values') }} as u
    on {{ same_projection('p', 'u') }} and coalesce(floor(p.cover_months), 9999) = u.last_month
left join {{ source('staging', 'unit_values') }} as longer
    on
        {{ same_projection('p', 'longer') }}
        and floor(p.cover_months) + 1 = longer.last_month and longer.last_month < 9999
where p.point = 'closing'
