{{ config(meta={
    'description': 'Policies in force cannot be valued. Mend them, or raise reserves.max_unvalued.',
    'dagster': {'ref': {'name': 'unvalued'}}
}) }}

select
    p.file,
    p.line,
    u.policy_id,
    u.plan,
    u.reason
from {{ ref('unvalued') }} as u
inner join {{ ref('known_policies') }} as p on u.policy_id = p.policy_id
cross join {{ source('raw', 'settings') }} as s
where (select count(*) from {{ ref('unvalued') }}) > s.max_unvalued
