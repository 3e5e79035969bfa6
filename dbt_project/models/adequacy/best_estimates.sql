{{ config(
    materialized='table', schema='adequacy', alias='policies', tags='after_python',
    pre_hook="{{ join_as_written(true) }}", post_hook="{{ join_as_written(false) }}"
) }}

with exchange_rates as (
    select
        c.cohort,
        r.exchange_rate
    from {{ ref('projection_cohorts') }} as c
    inner join {{ source('adequacy', 'rates') }} as r on c.plan = r.plan and c.currency = r.currency and r.year = 1
)

-- A cell whose cover has run out has no unit values, and is worth nothing.
select
    p.* exclude (is_closing, stays, is_altered, cohort, premium),  -- noqa: RF02
    coalesce(p.premium, p.sum_assured * u.tariff) as premium,
    case
        when p.cover_months is null then {{ policy_value('u') }}
        else
            {{ policy_value('u') }} * (1 - p.cover_months + floor(p.cover_months))
            + {{ policy_value('longer') }} * (p.cover_months - floor(p.cover_months))
    end + p.fund * x.exchange_rate as best_estimate
from {{ ref('projection_points') }} as p
inner join exchange_rates as x on p.cohort = x.cohort
left join {{ source('staging', 'unit_values') }} as u
    on {{ same_projection('p', 'u') }} and coalesce(floor(p.cover_months), 9999) = u.last_month
left join {{ source('staging', 'unit_values') }} as longer
    on
        {{ same_projection('p', 'longer') }}
        and floor(p.cover_months) + 1 = longer.last_month and longer.last_month < 9999
where p.is_closing
