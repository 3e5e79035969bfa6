{{ config(meta={
    'description': 'The costs in the study differ from the individual life share of the ledger.',
    'dagster': {'ref': {'name': 'unit_costs'}}
}) }}

with ledger as (
    select
        e.year,
        sum(e.amount * (
            select sum(r.share) from {{ source('raw', 'expense_rules') }} as r
            where r.cost_center = e.cost_center
        )) as in_ledger
    from {{ source('raw', 'expenses') }} as e
    group by e.year
)

select
    u.year,
    ledger.in_ledger,
    sum(u.cost) as in_study
from {{ ref('unit_costs') }} as u
left join ledger on u.year = ledger.year
group by u.year, ledger.in_ledger
having abs(sum(u.cost) - coalesce(ledger.in_ledger, 0)) >= 0.005
