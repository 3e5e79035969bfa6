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
        case when coalesce(n.status, 'active') <> 'absent' then n.plan end as plan,
        case when coalesce(n.status, 'active') <> 'absent' then n.issue_age end as issue_age,
        case when coalesce(n.status, 'active') <> 'absent' then n.sex end as sex,
        case when coalesce(n.status, 'active') <> 'absent' then n.smoker end as smoker,
        case when coalesce(n.status, 'active') <> 'absent' then n.sum_assured end as sum_assured,
        case when coalesce(n.status, 'active') <> 'absent' then n.annual_premium end as annual_premium,
        case when coalesce(n.status, 'active') <> 'absent' then n.frequency end as frequency,
        case when coalesce(n.status, 'active') <> 'absent' then n.term end as term,
        case when coalesce(n.status, 'active') <> 'absent' then n.premium_term end as premium_term,
        case when coalesce(n.status, 'active') <> 'absent' then n.expiry_date end as expiry_date,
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
mistimed as (
    select
        u.policy_id,
        u.number,
        n.rank,
        n.movement,
        n.event_date,
        row_number() over (partition by u.policy_id, u.number order by n.event_date desc, n.rank desc) as choice
    from unexplained as u
    inner join status_notices as n on u.policy_id = n.policy_id and u.status = n.status
    where
        u.movement not in ('details', {{ alterations() }})
        and abs(u.number - coalesce(n.number, u.number)) <= 2
        and u.extract_date >= n.event_date
        and coalesce(u.extract_date < n.replaced_on, true)
),

inferred as (
    select
        u.policy_id,
        u.number,
        n.rank,
        coalesce(n.movement, u.movement) as movement,
        coalesce(n.event_date, u.half_way) as event_date,
        {{ within('coalesce(n.event_date, u.extract_date)', 'u') }} as known_on
    from unexplained as u
    left join mistimed as n on u.policy_id = n.policy_id and u.number = n.number and n.choice = 1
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
        null as plan,
        null as issue_age,
        null as sex,
        null as smoker,
        null as sum_assured,
        null as annual_premium,
        null as frequency,
        null as term,
        null as premium_term,
        null as expiry_date,
        case when rank is not null then 'mistimed' when movement = 'details' then 'minor' else 'inferred' end as origin
    from inferred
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
    case when v.ends_step and st.status <> 'absent' then st.plan else v.plan end as plan,
    case when v.ends_step and st.status <> 'absent' then st.issue_age else v.issue_age end as issue_age,
    case when v.ends_step and st.status <> 'absent' then st.sex else v.sex end as sex,
    case when v.ends_step and st.status <> 'absent' then st.smoker else v.smoker end as smoker,
    case when v.ends_step and st.status <> 'absent' then st.sum_assured else v.sum_assured end as sum_assured,
    case when v.ends_step and st.status <> 'absent' then st.annual_premium else v.annual_premium end as annual_premium,
    case when v.ends_step and st.status <> 'absent' then st.frequency else v.frequency end as frequency,
    case when v.ends_step and st.status <> 'absent' then st.term else v.term end as term,
    case when v.ends_step and st.status <> 'absent' then st.premium_term else v.premium_term end as premium_term,
    case when v.ends_step and st.status <> 'absent' then st.expiry_date else v.expiry_date end as expiry_date,
    coalesce(v.ends_step and abs(v.sum_assured - st.sum_assured) > 0.005, false) as sum_differs
from ordered as v
inner join {{ ref('cover_steps') }} as st on v.policy_id = st.policy_id and v.number = st.number
inner join {{ ref('cover_entries') }} as e on v.policy_id = e.policy_id
