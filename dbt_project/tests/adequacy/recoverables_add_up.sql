{{ config(meta={
    'description': 'The recoverables of the treaties do not add up to those of the summary.',
    'dagster': {'ref': {'name': 'recoverables'}}
}) }}

with sides as (
    select
        line,
        ceded,
        recoverable
    from {{ ref('recoverables') }}
    union all
    select
        case when plan is null then reserve else 'unexpired_risk' end as line,
        -ceded as ceded,
        -recoverable as recoverable
    from {{ ref('summary') }}
)

select
    line,
    {{ total('ceded') }} as ceded_difference,
    {{ total('recoverable') }} as recoverable_difference
from sides
group by line
having greatest(abs(ceded_difference), abs(recoverable_difference)) > 0.005 + 1e-11 * max(abs(ceded))
