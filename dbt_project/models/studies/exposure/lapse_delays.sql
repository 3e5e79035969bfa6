{{ config(materialized='table') }}

with reports as (
    select
        policy_id,
        date as dated_on,
        min(reported_date) as reported_on
    from {{ source('raw', 'movements') }}
    where movement in ('lapse', 'cancelled')
    group by policy_id, date
),

-- The day on which a lapse is known will not do: with extracts, it depends on how often they are taken.
lapses as (
    select
        h.end_known_on,
        h.valid_to,
        {{ days_between('coalesce(u.lapse_date, h.valid_to)', 'greatest(h.valid_to, r.reported_on)') }} as days
    from {{ ref('policy_history') }} as h
    left join {{ ref('unpaid_lapses') }} as u on h.policy_id = u.policy_id and h.sequence = u.sequence
    left join reports as r on h.policy_id = r.policy_id and h.valid_to = r.dated_on
    where
        h.status = 'active'
        and h.ended_by in ('lapse', 'cancelled')
        and h.reinstated_on is null
        and not h.ended_with_base
),

ranked as (
    select
        p.period,
        l.days,
        cume_dist() over (partition by p.period order by l.days) as share
    from lapses as l
    inner join {{ source('raw', 'periods') }} as p on l.valid_to >= p.first_day and l.end_known_on <= p.last_day
),

delays as (
    select
        period,
        min(days) as days
    from ranked
    where share >= 0.95
    group by period
    union all
    -- Policies now in their grace period may yet be lapsed from the day that they stopped paying.
    select
        p.period,
        max({{ days_between('h.paid_to', 's.as_of') }}) + 1 as days
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    inner join {{ source('raw', 'periods') }} as p on s.as_of = p.last_day
    where
        h.status = 'active'
        and h.valid_to is null
        and not h.is_short_term
        and h.paid_to > h.issue_date
        and h.paid_to < least(s.as_of, h.premium_end)
        and {{ days_between('h.paid_to', 's.as_of') }} < s.grace_days
    group by p.period
)

select
    d.period,
    cast(least(max(d.days), s.grace_days + 150) as integer) as days
from delays as d
cross join {{ source('raw', 'settings') }} as s
group by d.period, s.grace_days
