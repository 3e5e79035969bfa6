{{ config(materialized='table', schema='reserves', tags='after_python') }}

with parts as (
    select
        'unexpired_risk' as line,
        treaty,
        plan,
        null as triangle,
        currency,
        {{ total('ceded_reserve * exchange_rate') }} as ceded
    from {{ ref('ceded_valuations') }}
    where point = 'closing'
    group by treaty, plan, currency
    union all
    -- The best-estimate basis books the IBNR discounted.
    select
        'ibnr' as line,
        c.treaty,
        null as plan,
        c.triangle,
        s.currency,
        c.share * coalesce(r.best_estimate, i.ibnr) as ceded
    from {{ ref('ibnr_shares') }} as c
    inner join {{ source('reserves', 'ibnr_totals') }} as i on c.triangle = i.triangle and i.booked
    left join {{ source('staging', 'ibnr_risks') }} as r on c.triangle = r.triangle
    cross join {{ source('raw', 'settings') }} as s
    union all
    select
        'claims_payable' as line,
        c.treaty,
        c.plan,
        null as triangle,
        c.currency,
        c.ceded
    from {{ ref('ceded_claims') }} as c
)

select
    p.line,
    p.treaty,
    t.reinsurer,
    p.plan,
    p.triangle,
    p.currency,
    p.ceded,
    t.default_probability,
    {{ recoverable('p.ceded', 't') }} as recoverable
from parts as p
left join {{ source('raw', 'treaties') }} as t on p.treaty = t.treaty
where p.ceded <> 0
