{{ config(meta={
    'description': 'The capital bases do not add up to their share of the solvency capital.',
    'dagster': {'ref': {'name': 'technical'}}
}) }}

with shared as (
    select
        {{ total('capital_base') }} as capital_bases,
        {{ total('deviation') }} as deviation
    from {{ ref('technical') }}
)

select
    s.capital_bases,
    t.solvency_capital
from shared as s
cross join {{ source('staging', 'booking_terms') }} as t
where
    s.deviation > 0
    and not coalesce(
        abs(s.capital_bases - t.solvency_capital * s.deviation / (s.deviation + t.other_deviation))
        <= 0.01 + 1e-9 * t.solvency_capital,
        false
    )
