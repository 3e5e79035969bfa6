{{ config(meta={
    'description': 'These policies have no day of cover: check their issue age against the plan.',
    'dagster': {'ref': {'name': 'policy_history'}}
}) }}

select
    p.file,
    p.line,
    p.policy_id,
    p.plan,
    p.issue_age
from {{ ref('known_policies') }} as p
left join {{ ref('policy_history') }} as h on p.policy_id = h.policy_id
where p.filed_in = 'policies' and h.policy_id is null
