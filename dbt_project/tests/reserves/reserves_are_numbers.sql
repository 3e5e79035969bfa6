{{ config(meta={
    'description': 'A valued policy has a reserve that is missing or not finite.',
    'dagster': {'ref': {'name': 'policies'}}
}) }}

select
    policy_id,
    plan
from {{ ref('policies') }}
where not coalesce(abs(reserve + booked_reserve + expense_reserve) < 1e300, false)
