{{ config(materialized='table', tags='after_python') }}

with deviations as (
    select {{ total('deviation') }} as whole from {{ ref('risk_groups') }}
),

shared as (
    select
        g.*,
        t.cost_of_capital,
        t.is_estimate as margin_is_estimate,
        case
            when g.deviation = 0 then 0
            else t.solvency_capital * g.deviation / (d.whole + t.other_deviation)
        end as capital_base
    from {{ ref('risk_groups') }} as g
    cross join deviations as d
    cross join {{ source('staging', 'booking_terms') }} as t
)

select
    *,
    cost_of_capital * capital_base * duration as risk_margin
from shared
