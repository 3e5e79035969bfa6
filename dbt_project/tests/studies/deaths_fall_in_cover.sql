{{ config(severity='warn', meta={
    'description': 'Deaths recorded after the cover had ended are left out of the mortality study.',
    'dagster': {'ref': {'name': 'policy_history'}}
}) }}

select
    p.policy_id,
    e.event_date
from {{ ref('policy_events') }} as e
inner join {{ ref('known_policies') }} as p on e.policy_line = p.policy_line
where e.movement = 'death' and not exists (
    select 1 from {{ ref('policy_history') }} as h
    where h.policy_id = p.policy_id and h.ended_by = 'death'
)
