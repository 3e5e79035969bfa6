{{ config(materialized='table', schema='reserves', tags='after_python') }}

-- Each step comes from its own tables, so that their adding up is a check.
with old as (
    select
        n.*,
        p.kind = 'short_term' as is_short_term
    from {{ ref('net_premium_summary') }} as n
    left join {{ source('raw', 'plans') }} as p on n.plan = p.plan
),

parts as (
    select
        1 as position,
        'net_premium' as step,
        amount
    from old
    union all
    select
        2 as position,
        'deficiency' as step,
        -amount as amount
    from old
    where reserve = 'deficiency'
    union all
    select
        3 as position,
        'sufficiency' as step,
        -amount as amount
    from old
    where reserve = 'sufficiency'
    union all
    select
        4 as position,
        'long_term' as step,
        -amount as amount
    from old
    where reserve in ('mathematical', 'expense') and not is_short_term
    union all
    select
        4 as position,
        'long_term' as step,
        best_estimate as amount
    from {{ source('adequacy', 'reserves') }}
    where scenario = 'base'
    union all
    select
        5 as position,
        'receivables' as step,
        receivables as amount
    from {{ ref('technical_plans') }}
    union all
    select
        6 as position,
        'short_term' as step,
        -amount as amount
    from old
    where is_short_term
    union all
    select
        6 as position,
        'short_term' as step,
        best_estimate as amount
    from {{ ref('technical_plans') }}
    where risk_group = 'short_term'
    union all
    select
        7 as position,
        'ibnr_discount' as step,
        -amount as amount
    from old
    where reserve = 'ibnr'
    union all
    select
        7 as position,
        'ibnr_discount' as step,
        best_estimate as amount
    from {{ source('staging', 'ibnr_risks') }}
    union all
    select
        8 as position,
        'risk_margin' as step,
        risk_margin as amount
    from {{ ref('technical') }}
    union all
    select
        9 as position,
        'floors' as step,
        floor_added as amount
    from {{ ref('technical') }}
    union all
    select
        10 as position,
        'best_estimate' as step,
        amount
    from {{ ref('summary') }}
)

select
    position,
    step,
    coalesce({{ total('amount') }}, 0) as amount
from parts
where exists (select 1 from {{ source('staging', 'booking_terms') }})
group by position, step
