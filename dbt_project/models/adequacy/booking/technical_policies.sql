{{ config(materialized='table', schema='reserves', tags='after_python') }}

-- A group's margin goes to the policies that adverse experience would make dearer, in proportion.
with margined as (
    select
        p.*,
        coalesce(g.risk_margin * greatest(0, p.deviation) / nullif(g.adverse_deviation, 0), 0) as risk_margin,
        greatest(
            case t.policy_floor when 'zero' then 0 when 'surrender_value' then greatest(0, p.surrender_value) end,
            p.savings_fund
        ) as least_reserve
    from {{ ref('policy_risks') }} as p
    inner join {{ ref('risk_margins') }} as g
        on p.risk_group = g.risk_group and p.currency = g.currency and g.line = 'unexpired_risk'
    cross join {{ source('staging', 'booking_terms') }} as t
),

floored as (
    select
        *,
        greatest(0, least_reserve - best_estimate - risk_margin) as floor_added
    from margined
)

select
    policy_id,
    plan,
    risk_group,
    currency,
    best_estimate,
    deviation,
    risk_margin,
    floor_added,
    receivables,
    ceded,
    recoverable,
    best_estimate + risk_margin + floor_added as reserve,
    best_estimate + risk_margin + floor_added - ceded as retained,
    greatest(least_reserve, at_technical_rate + risk_margin) - (best_estimate + risk_margin + floor_added)
        as interest_effect
from floored
