{{ config(meta={
    'description': 'The policies of a risk group do not add up to its reserve, or one of them has none.',
    'dagster': {'ref': {'name': 'technical'}}
}) }}

with by_policy as (
    select
        risk_group,
        currency,
        count(*) - count(reserve + deviation) as unvalued,
        {{ total('reserve') }} as reserve,
        {{ total('risk_margin') }} as risk_margin,
        {{ total('abs(best_estimate) + risk_margin') }} as size
    from {{ ref('technical_policies') }}
    group by risk_group, currency
),

by_group as (
    select * from {{ ref('technical') }}
    where line = 'unexpired_risk'
)

select
    g.risk_group,
    g.currency,
    g.reserve,
    p.reserve as by_policy
from by_group as g
full join by_policy as p on g.risk_group = p.risk_group and g.currency = p.currency
where not coalesce(
    p.unvalued = 0 and abs(p.reserve - g.reserve) + abs(p.risk_margin - g.risk_margin) <= 0.01 + 1e-9 * p.size, false
)
