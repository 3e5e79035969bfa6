{{ config(materialized='table', schema='studies') }}

select
    n.policy_id,
    case
        when v.policy_id is null then 'not_in_extract'
        when v.origin = 'mistimed' then 'other_month'
        else 'other_sum'
    end as kind,
    n.movement,
    n.event_date as date,
    n.file,
    n.line
from {{ ref('cover_notices') }} as n
inner join {{ ref('extract_covers') }} as c on n.policy_id = c.policy_id
left join {{ ref('cover_entries') }} as e on n.policy_id = e.policy_id
left join {{ ref('cover_events') }} as v on n.policy_id = v.policy_id and n.rank = v.rank
where
    n.is_own
    and n.told_by <> 'status'
    and n.known_on > c.first_date
    and (n.number > 1 or n.movement = 'death')
    and n.movement <> 'issue'
    and {{ differ('n.rank', 'e.rank') }}
    and (v.policy_id is null or v.origin = 'mistimed' or v.sum_differs)

union all

select
    v.policy_id,
    'no_movement' as kind,
    v.movement,
    v.event_date as date,
    c.file,
    c.line
from {{ ref('cover_events') }} as v
inner join {{ ref('extract_covers') }} as c on v.policy_id = c.policy_id
where v.origin = 'inferred' and v.movement <> 'unknown' and exists (select 1 from {{ ref('endorsements') }})

union all

select
    e.policy_id,
    'no_movement' as kind,
    e.entered_by as movement,
    e.entered_on as date,
    c.file,
    c.line
from {{ ref('cover_entries') }} as e
inner join {{ ref('extract_covers') }} as c on e.policy_id = c.policy_id
where e.is_unexplained and exists (select 1 from {{ ref('endorsements') }})

union all

select
    h.policy_id,
    'no_cause' as kind,
    h.ended_by as movement,
    h.valid_to as date,
    p.file,
    p.line
from {{ ref('policy_history') }} as h
inner join {{ ref('known_policies') }} as p on h.policy_id = p.policy_id
where h.has_unknown_cause

union all

select
    policy_id,
    case when has_entry then 'only_in_movements' else 'no_such_policy' end as kind,
    entered_by as movement,
    entered_on as date,
    file,
    line
from {{ ref('unlisted_policies') }}
