{{ config(materialized='table', schema='reserves', tags='after_python') }}

-- Each step comes from its own tables, so that their adding up is a check.
with old as (
    select
        n.*,
        p.kind = 'short_term' as is_short_term
    from {{ ref('net_premium_summary') }} as n
    left join {{ source('raw', 'plans') }} as p on n.plan = p.plan
),

parts (position, step, amount) as (
    select 1, 'net_premium', amount from old
    union all
    select 2, 'deficiency', -amount from old
    where reserve = 'deficiency'
    union all
    select 3, 'sufficiency', -amount from old
    where reserve = 'sufficiency'
    union all
    select 4, 'long_term', -amount from old
    where reserve in ('mathematical', 'expense') and not is_short_term
    union all
    select 4, 'long_term', best_estimate from {{ source('adequacy', 'reserves') }}
    where scenario = 'base'
    union all
    select 5, 'receivables', receivables from {{ ref('technical_plans') }}
    union all
    select 6, 'short_term', -amount from old
    where is_short_term
    union all
    select 6, 'short_term', best_estimate from {{ ref('technical_plans') }}
    where risk_group = 'short_term'
    union all
    select 7, 'ibnr_discount', -amount from old
    where reserve = 'ibnr'
    union all
    select 7, 'ibnr_discount', best_estimate from {{ source('staging', 'ibnr_risks') }}
    union all
    select 8, 'risk_margin', risk_margin from {{ ref('technical') }}
    union all
    select 9, 'floors', floor_added from {{ ref('technical') }}
    union all
    select 10, 'best_estimate', amount from {{ ref('summary') }}
)

select
    position,
    step,
    coalesce({{ total('amount') }}, 0) as amount
from parts
where exists (select 1 from {{ source('staging', 'booking_terms') }})
group by position, step
