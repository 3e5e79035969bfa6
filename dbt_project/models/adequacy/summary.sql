{{ config(materialized='table', schema='reserves', tags='after_python') }}

select
    reserve,
    plan,
    triangle,
    amount,
    ceded,
    recoverable,
    retained
from {{ ref('net_premium_summary') }}
where not exists (select 1 from {{ source('staging', 'booking_terms') }})
union all
select
    'unexpired_risk' as reserve,
    plan,
    null as triangle,
    {{ total('reserve') }} as amount,
    {{ total('ceded') }} as ceded,
    {{ total('recoverable') }} as recoverable,
    {{ total('retained') }} as retained
from {{ ref('technical_plans') }}
group by plan
union all
select
    line as reserve,
    null as plan,
    case when line = 'ibnr' then risk_group end as triangle,
    {{ total('t.reserve') }} as amount,
    {{ total('ceded') }} as ceded,
    {{ total('recoverable') }} as recoverable,
    {{ total('retained') }} as retained
from {{ ref('technical') }} as t
where line <> 'unexpired_risk'
group by all
