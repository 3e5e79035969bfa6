{{ config(meta={
    'description': 'A renewal starts another term, so it must be dated in the year after one ends.',
    'dagster': {'ref': {'name': 'policy_history'}}
}) }}

with renewals as (
    select
        m.file,
        m.line,
        m.policy_id,
        m.date
    from {{ source('raw', 'movements') }} as m
    cross join {{ source('raw', 'settings') }} as s
    where m.movement = 'renewal' and coalesce(m.reported_date, m.date) <= s.as_of
)

select r.*
from renewals as r
inner join {{ ref('policy_history') }} as renewed
    on r.policy_id = renewed.policy_id and r.date = renewed.valid_from and renewed.opened_by = 'renewal'
inner join {{ source('raw', 'plans') }} as plans on renewed.plan = plans.plan
where not exists (
    select 1 from {{ ref('policy_history') }} as earlier
    where
        earlier.policy_id = r.policy_id
        and earlier.cover_end = {{ anniversary('renewed.issue_date', 'renewed.years_before_term') }}
)
