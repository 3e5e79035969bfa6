{{ config(materialized='table', tags='after_python') }}

select
    'unexpired_risk' as line,
    risk_group,
    currency,
    {{ total('best_estimate') }} as best_estimate,
    greatest(0, {{ total('deviation') }}) as deviation,
    {{ total('greatest(0, deviation)') }} as adverse_deviation,
    {{ total('duration') }} / count(*) as duration
from {{ ref('policy_risks') }}
group by risk_group, currency
union all
select
    'ibnr' as line,
    i.triangle as risk_group,
    s.currency,
    i.best_estimate,
    i.deviation,
    null as adverse_deviation,
    i.duration
from {{ source('staging', 'ibnr_risks') }} as i
cross join {{ source('raw', 'settings') }} as s
union all
select
    'claims_payable' as line,
    item as risk_group,
    currency,
    amount as best_estimate,
    0 as deviation,
    null as adverse_deviation,
    0 as duration
from {{ ref('payables') }}
where exists (select 1 from {{ source('staging', 'booking_terms') }})
