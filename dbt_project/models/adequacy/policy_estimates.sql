{{ config(
    materialized='table', tags='after_python',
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
{% set premium = 'coalesce(p.premium, p.sum_assured * u.tariff, 0)' %}
select
    p.policy_id,
    p.cohort,
    p.month,
    p.face,
    p.fund_earned,
    p.month_elapsed,
    p.cover_months,
    p.sum_assured,
    p.policies,
    p.fee,
    p.endowment,
    p.overdue_share,
    p.overdue_fee,
    p.fund,
    x.exchange_rate,
    {{ premium }} as premium,
    {{ policy_value(premium) }}
    + coalesce({{ premium }} * p.overdue_share * u.overdue_premium + p.overdue_fee * u.overdue_fee, 0)
    + p.fund * x.exchange_rate as best_estimate
from {{ ref('projection_points') }} as p
inner join exchange_rates as x on p.cohort = x.cohort
{{ join_unit_values(source('staging', 'unit_values')) }}
where p.is_closing
