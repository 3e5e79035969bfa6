{{ config(meta={
    'description': 'The policies valued and listed as unvalued are not those that the policy file leaves in force.',
    'dagster': {'ref': {'name': 'reconciliation'}}
}) }}

with differences as (
    select
        sum(case when position <= 3 then policies else -policies end) as policies,
        sum(case when position <= 3 then sum_assured else -sum_assured end) as sum_assured,
        max(sum_assured) as size
    from {{ ref('reconciliation') }}
)

select * from differences
where policies <> 0 or abs(sum_assured) > 0.005 + 1e-11 * size
