{{ config(meta={
    'description': 'The costs in the study and those left to other lines do not add up to the ledger.',
    'dagster': {'ref': {'name': 'unit_costs'}}
}) }}

with amounts as (
    select
        year,
        cast(round(cost, 2) as decimal(18, 2)) as amount
    from {{ ref('unit_costs') }}
    union all
    select
        year,
        cost as amount
    from {{ ref('expense_allocations') }}
    where function = 'unallocated'
    union all
    select
        year,
        -amount as amount
    from {{ source('raw', 'expenses') }}
)

select
    year,
    sum(amount) as difference
from amounts
where year in (select u.year from {{ ref('unit_costs') }} as u)
group by year
having sum(amount) <> 0
