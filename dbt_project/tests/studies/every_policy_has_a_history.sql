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
where p.filed_in = 'policies' and not exists (
    select 1 from {{ ref('policy_history') }} as h
    where h.policy_id = p.policy_id
)
