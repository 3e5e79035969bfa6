{{ config(materialized='table') }}

-- The last two years' claims give the shares if there are 30 of them, and nine tenths can be traced to a policy.
with claims as (
    select
        {{ total('case when sequence is not null then recent_amount end') }} as traced,
        coalesce(
            count(sequence) >= 30
            and {{ total('case when sequence is not null then recent_amount end') }}
            >= 0.9 * {{ total('recent_amount') }},
            false
        ) as are_enough
    from {{ ref('claim_spans') }}
    where recent_amount > 0
),

book as (
    select {{ total('greatest(0, death_benefit - reserve)') }} as at_risk
    from {{ ref('policies') }}
    where exists (select 1 from {{ ref('cessions') }})
),

estimated as (
    select
        c.treaty,
        'claims' as origin,
        {{ total('c.recent_amount') }} / max(k.traced) as share
    from {{ ref('ceded_claims') }} as c
    cross join claims as k
    where k.are_enough
    group by c.treaty
    union all
    select
        v.treaty,
        'sums_at_risk' as origin,
        {{ total('v.share * v.at_risk * v.exchange_rate') }} / nullif(max(b.at_risk), 0) as share
    from {{ ref('ceded_valuations') }} as v
    cross join book as b
    cross join claims as k
    where v.point = 'closing' and v.is_valued and not k.are_enough
    group by v.treaty
),

triangles as (
    select distinct triangle from {{ source('raw', 'triangles') }}
),

shares as (
    select
        n.triangle,
        e.treaty,
        e.origin,
        e.share
    from triangles as n
    cross join estimated as e
    where
        e.share > 0 and not exists (
            select 1 from {{ source('raw', 'treaty_triangles') }} as g
            where g.triangle = n.triangle and g.treaty = e.treaty
        )
    union all
    select
        triangle,
        treaty,
        'setting' as origin,
        share
    from {{ source('raw', 'treaty_triangles') }}
)

select
    s.triangle,
    s.treaty,
    s.share,
    s.origin,
    {{ recoverable('s.share', 't') }} as recoverable_share
from shares as s
left join {{ source('raw', 'treaties') }} as t on s.treaty = t.treaty
