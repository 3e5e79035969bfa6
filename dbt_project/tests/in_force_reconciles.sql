{{ config(meta={
    'description': 'The policies valued and listed as unvalued are not those in force.',
    'dagster': {'ref': {'name': 'policies'}}
}) }}

with counts as (
    select
        (select count(p.booked_reserve + p.reserve + p.expense_reserve) from {{ ref('policies') }} as p) as valued,
        (select count(*) from {{ ref('unvalued') }}) as unvalued,
        count(*) as in_force
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    where h.valid_to is null and s.values_policies
)

select * from counts
where valued + unvalued <> in_force
