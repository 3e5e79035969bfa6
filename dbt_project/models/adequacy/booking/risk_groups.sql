{{ config(materialized='table', tags='after_python') }}

with claims as (
    select
        currency,
        {{ sparse_total('ceded') }} as ceded,
        {{ sparse_total('recoverable') }} as recoverable
    from {{ ref('ceded_claims') }}
    group by currency
)

select
    'unexpired_risk' as line,
    risk_group,
    currency,
    {{ total('best_estimate') }} as best_estimate,
    greatest(0, {{ total('deviation') }}) as deviation,
    {{ total('greatest(0, deviation)') }} as adverse_deviation,
    {{ total('duration') }} / count(*) as duration,
    {{ sparse_total('ceded') }} as ceded,
    {{ sparse_total('recoverable') }} as recoverable
from {{ ref('policy_risks') }}
group by risk_group, currency
union all
select
    'ibnr' as line,
    i.triangle as risk_group,
    s.currency,
    i.best_estimate,
    i.deviation * (1 - coalesce(c.share, 0)) as deviation,
    null as adverse_deviation,
    i.duration,
    i.best_estimate * coalesce(c.share, 0) as ceded,
    i.best_estimate * coalesce(c.recoverable_share, 0) as recoverable
from {{ source('staging', 'ibnr_risks') }} as i
cross join {{ source('raw', 'settings') }} as s
left join {{ ref('triangle_shares') }} as c on i.triangle = c.triangle
union all
select
    'claims_payable' as line,
    p.item as risk_group,
    p.currency,
    p.amount as best_estimate,
    0 as deviation,
    null as adverse_deviation,
    0 as duration,
    coalesce(c.ceded, 0) as ceded,
    coalesce(c.recoverable, 0) as recoverable
from {{ ref('payables') }} as p
left join claims as c on p.currency = c.currency and p.item = 'claims'
where exists (select 1 from {{ source('staging', 'booking_terms') }})
