{{ config(materialized='table', tags=['per_policy', 'before_python']) }}

-- Between two extracts, the notices that change a cover's status are believed if they lead to the later extract.
with believed as (
    select
        n.policy_id,
        n.number,
        n.rank,
        n.movement,
        n.event_date,
        n.known_on,
        {% for name in cover_terms() -%}
        case when coalesce(n.status, 'active') <> 'absent' then n.{{ name }} end as {{ name }},
        {% endfor -%}
        'told' as origin
    from {{ ref('cover_notices') }} as n
    inner join {{ ref('cover_steps') }} as st on n.policy_id = st.policy_id and n.number = st.number
    inner join {{ ref('cover_entries') }} as e on n.policy_id = e.policy_id and n.rank > e.rank
    where
        n.number > 1
        and n.movement <> 'issue'
        and case
            -- Extended term may run out before the next extract, with no notice of that.
            when n.status = 'extended_term' and st.status = 'absent' and n.expiry_date <= st.extract_date then true
            when n.status is not null then st.agrees
            when n.is_own then st.agrees or st.old_status <> 'absent' or st.status <> 'absent'
            else st.alteration is not null
        end
),

-- Otherwise the extracts say what happened.
unexplained as (
    select
        st.policy_id,
        st.number,
        st.status,
        st.extract_date,
        st.previous_date,
        st.half_way,
        case
            when st.status = st.old_status then st.alteration
            when st.status = 'absent' then 'unknown'
            when st.status = 'active' then 'reinstatement'
            else st.status
        end as movement
    from {{ ref('cover_steps') }} as st
    where
        (st.status <> st.old_status and not st.agrees)
        or (st.status = st.old_status and st.alteration is not null and not exists (
            select 1 from believed as b
            where b.policy_id = st.policy_id and b.number = st.number
        ))
),

status_notices as (
    select
        policy_id,
        rank,
        movement,
        status,
        event_date,
        number,
        lead(known_on) over (partition by policy_id order by rank) as replaced_on
    from {{ ref('cover_notices') }}
    where status is not null and movement not in ('issue', 'death')
),

-- A notice captured an extract or two early or late still gives the cause and the date.
inferred as (
    select
        u.policy_id,
        u.number,
        n.rank,
        coalesce(n.movement, u.movement) as movement,
        coalesce(n.event_date, u.half_way) as event_date,
        {{ within('coalesce(n.event_date, u.extract_date)', 'u') }} as known_on,
        row_number() over (partition by u.policy_id, u.number order by n.event_date desc, n.rank desc) as choice
    from unexplained as u
    left join status_notices as n
        on
            u.policy_id = n.policy_id
            and u.status = n.status
            and u.movement not in ('details', {{ alterations() }})
            and abs(u.number - coalesce(n.number, u.number)) <= 2
            and u.extract_date >= n.event_date
            and coalesce(u.extract_date < n.replaced_on, true)
),

events as (
    select * from believed
    union all
    select
        policy_id,
        number,
        rank,
        case when movement = 'details' then 'correction' else movement end as movement,
        event_date,
        known_on,
        {% for name in cover_terms() %}null as {{ name }},
        {% endfor -%}
        case when rank is not null then 'mistimed' when movement = 'details' then 'minor' else 'inferred' end as origin
    from inferred
    where choice = 1
),

ordered as (
    select
        *,
        row_number() over (partition by policy_id order by number, origin <> 'told', rank) as position,
        row_number() over (partition by policy_id, number order by origin = 'told', rank desc) = 1 as ends_step
    from events
)

select
    v.policy_id,
    v.number,
    v.rank,
    v.position,
    v.origin,
    v.movement,
    -- Events keep the order in which they were captured. Only a death reaches back over others.
    greatest(e.entered_on, v.event_date, case when v.movement <> 'death' then max(
        case when v.movement <> 'death' then v.event_date end
    ) over (partition by v.policy_id order by v.position rows unbounded preceding) end) as event_date,
    greatest(e.known_on, v.known_on) as known_on,
    -- The last event before an extract leaves the cover as that extract shows it.
    {% for name in cover_terms() -%}
    case when v.ends_step and st.status <> 'absent' then st.{{ name }} else v.{{ name }} end as {{ name }},
    {% endfor -%}
    coalesce(v.ends_step and abs(v.sum_assured - st.sum_assured) > 0.005, false) as sum_differs
from ordered as v
inner join {{ ref('cover_steps') }} as st on v.policy_id = st.policy_id and v.number = st.number
inner join {{ ref('cover_entries') }} as e on v.policy_id = e.policy_id
