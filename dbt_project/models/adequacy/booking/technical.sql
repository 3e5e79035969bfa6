{{ config(materialized='table', schema='reserves', tags='after_python') }}

with policies as (
    select
        'unexpired_risk' as line,
        risk_group,
        currency,
        {{ total('floor_added') }} as floor_added,
        {{ total('interest_effect') }} as interest_effect
    from {{ ref('technical_plans') }}
    group by risk_group, currency
)

select
    g.line,
    g.risk_group,
    g.currency,
    g.best_estimate,
    g.deviation,
    g.capital_base,
    g.duration,
    g.risk_margin,
    g.margin_is_estimate,
    g.ceded,
    g.recoverable,
    coalesce(p.floor_added, 0) as floor_added,
    g.best_estimate + g.risk_margin + coalesce(p.floor_added, 0) as reserve,
    g.best_estimate + g.risk_margin + coalesce(p.floor_added, 0) - g.ceded as retained,
    coalesce(p.interest_effect, 0) as interest_effect,
    case g.currency when s.currency then 'national' when 'UDI' then 'indexed' else 'foreign' end as currency_class
from {{ ref('risk_margins') }} as g
cross join {{ source('raw', 'settings') }} as s
left join policies as p on g.line = p.line and g.risk_group = p.risk_group and g.currency = p.currency
