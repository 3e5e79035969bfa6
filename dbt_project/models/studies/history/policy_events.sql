{{ config(materialized='table', tags=['per_policy', 'before_python']) }}

with reported as (
    select
        m.policy_id,
        m.date,
        m.reported_date,
        m.movement,
        m.position,
        m.line,
        m.plan,
        m.sex,
        m.smoker,
        m.sum_assured,
        m.annual_premium,
        m.frequency,
        m.term,
        m.premium_term,
        m.issue_age,
        m.birth_date,
        m.expiry_date,
        -- An amount on an exit's row, often 0, must not be what a reinstatement brings back.
        m.movement not in ({{ endings() }}) as has_terms
    from {{ source('raw', 'movements') }} as m
    where m.movement <> 'issue'
),

from_movements as (
    select
        -- A number joins and sorts much faster than the id.
        p.policy_line,
        m.date as event_date,
        greatest(m.date, m.reported_date) as known_on,
        m.movement,
        coalesce(m.position, m.line) as position,
        case when m.has_terms then m.plan end as plan,
        case when m.has_terms then m.sex end as sex,
        case when m.has_terms then m.smoker end as smoker,
        case when m.has_terms then m.annual_premium end as annual_premium,
        case when m.has_terms then m.frequency end as frequency,
        case when m.has_terms then m.term end as term,
        case when m.has_terms then m.premium_term end as premium_term,
        case
            when m.movement in ('reinstatement', 'renewal') then nullif(m.sum_assured, 0)
            when m.has_terms then m.sum_assured
        end as sum_assured,
        case
            when m.movement = 'correction'
                then coalesce(m.issue_age, {{ age_at('m.birth_date', 'p.issue_date', 's.age_basis') }})
        end as issue_age,
        m.expiry_date,
        p.filed_in as origin,
        p.entry_status = 'active' and m.date > p.entered_on as follows_plain_entry
    from reported as m
    inner join {{ ref('known_policies') }} as p on m.policy_id = p.policy_id and p.filed_in <> 'extracts'
    cross join {{ source('raw', 'settings') }} as s
    where
        greatest(m.date, m.reported_date) <= s.as_of
        and (p.filed_in = 'policies' or (m.date >= p.entered_on and coalesce(m.position, m.line) <> -p.policy_line))
        -- Cancelling a rider leaves its base policy in force.
        and (m.movement <> 'rider_cancelled' or p.is_rider)
),

from_statuses as (
    select
        p.policy_line,
        p.exit_date as event_date,
        p.exit_date as known_on,
        p.status as movement,
        p.line as position,
        null as plan,
        null as sex,
        null as smoker,
        null as annual_premium,
        null as frequency,
        null as term,
        null as premium_term,
        null as sum_assured,
        null as issue_age,
        null as expiry_date,
        p.filed_in as origin,
        p.exit_date > p.entered_on as follows_plain_entry
    from {{ ref('known_policies') }} as p
    where
        p.exit_date is not null
        and (p.status <> 'rider_cancelled' or p.is_rider)
        -- The movements have the last word on an exit that they hold, and know when it was reported.
        and not exists (
            select 1 from {{ source('raw', 'movements') }} as m
            where m.policy_id = p.policy_id and m.movement = p.status and m.movement not in ('maturity', 'expiry')
        )
),

from_extracts as (
    select
        c.position as policy_line,
        v.event_date,
        v.known_on,
        v.movement,
        v.position,
        v.plan,
        v.sex,
        v.smoker,
        v.annual_premium,
        v.frequency,
        v.term,
        v.premium_term,
        v.sum_assured,
        v.issue_age,
        v.expiry_date,
        'extracts' as origin,
        e.status = 'active' and v.event_date > e.entered_on as follows_plain_entry
    from {{ ref('cover_events') }} as v
    inner join {{ ref('extract_covers') }} as c on v.policy_id = c.policy_id
    inner join {{ ref('cover_entries') }} as e on v.policy_id = e.policy_id
    union all
    -- No extract shows this policy, so it has left, whatever its endorsements say.
    select
        -position as policy_line,
        last_event_date as event_date,
        last_known_on as known_on,
        'unknown' as movement,
        9000000000000000000 as position,
        null as plan,
        null as sex,
        null as smoker,
        null as annual_premium,
        null as frequency,
        null as term,
        null as premium_term,
        null as sum_assured,
        null as issue_age,
        null as expiry_date,
        'movements' as origin,
        last_event_date > entered_on as follows_plain_entry
    from {{ ref('unlisted_policies') }}
    where has_entry and is_left_in_force
),

filed as (
    select * from from_movements
    union all
    select * from from_statuses
    union all
    select * from from_extracts
),

-- Renewable cover renews for as long as the file shows it in force, with or without a row.
renewable as (
    select
        p.policy_line,
        p.issue_date,
        p.issue_age,
        plans.term,
        plans.renew_to_age,
        {{ each_integer(
            'cast(p.years_before_entry / plans.term as integer) + 1',
            'cast(floor(' ~ completed_years('p.issue_date', 'p.shown_until') ~ ' / plans.term) as integer)'
        ) }} as terms
    from {{ ref('known_policies') }} as p
    inner join {{ source('raw', 'plans') }} as plans on p.plan = plans.plan and plans.kind = 'renewable_term'
    where p.shown_until is not null
),

renewals as (
    select
        policy_line,
        {{ anniversary('issue_date', 'terms * term') }} as due_on,
        {{ anniversary('issue_date', 'terms * term + 1') }} as a_year_later
    from renewable
    where coalesce(issue_age + (terms + 1) * term <= renew_to_age, true)
),

events as (
    select * from filed
    union all
    select
        r.policy_line,
        r.due_on as event_date,
        r.due_on as known_on,
        'renewal' as movement,
        0 as position,
        null as plan,
        null as sex,
        null as smoker,
        null as annual_premium,
        null as frequency,
        null as term,
        null as premium_term,
        null as sum_assured,
        null as issue_age,
        null as expiry_date,
        'plan' as origin,
        false as follows_plain_entry
    from renewals as r
    where not exists (
        select 1 from filed as f
        where
            f.policy_line = r.policy_line
            and (
                (f.movement = 'renewal' and f.event_date >= r.due_on and f.event_date < r.a_year_later)
                or (f.movement in ({{ endings() }}) and f.event_date = r.due_on)
                or (f.movement = 'plan_change' and f.event_date <= r.due_on and f.origin = 'policies')
            )
    )
),

-- The other policies have one exit and nothing else, so their events need no sorting.
eventful as (
    select policy_line
    from events
    group by policy_line
    having count(*) > 1 or not bool_and(coalesce(follows_plain_entry and movement in ('death', {{ endings() }}), false))
)

select
    e.policy_line,
    e.event_date,
    e.known_on,
    e.movement,
    e.position,
    e.plan,
    e.sex,
    e.smoker,
    e.annual_premium,
    e.frequency,
    e.term,
    e.premium_term,
    e.sum_assured,
    e.issue_age,
    e.expiry_date,
    e.origin,
    x.policy_line is null as is_only_event
from events as e
left join eventful as x on e.policy_line = x.policy_line
