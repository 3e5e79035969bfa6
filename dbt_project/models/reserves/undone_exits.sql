-- The history drops an exit that follows a death. Until the death was reported, that exit stood.
with last_known as (
    select
        p.policy_id,
        e.movement,
        row_number() over (partition by e.policy_line order by e.event_date desc, e.position desc) as recency
    from {{ ref('policy_history') }} as h
    inner join {{ source('raw', 'settings') }} as s on h.valid_to <= s.opening_date and h.end_known_on > s.opening_date
    inner join {{ ref('known_policies') }} as p on h.policy_id = p.policy_id
    inner join {{ ref('policy_events') }} as e on p.policy_line = e.policy_line
    where
        h.ended_by = 'death'
        and e.event_date >= h.valid_to
        and e.known_on <= s.opening_date
        and e.movement not in ({{ alterations() }})
        and e.origin <> 'plan'
),

ended as (
    select policy_id from last_known
    where recency = 1 and movement in ({{ endings() }})
)

select policy_id from ended
union
select p.policy_id
from {{ ref('known_policies') }} as p
inner join ended on p.base_policy_id = ended.policy_id
