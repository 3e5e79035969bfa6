{{ config(materialized='table') }}

-- paid_to is today's, so it can date only the last time that a policy stopped paying.
with candidates as (
    select
        h.policy_id,
        h.sequence,
        h.paid_to,
        h.frequency,
        h.end_known_on,
        {{ days_between('h.paid_to', 'h.valid_to') }} as days_late
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    where
        h.status = 'active'
        and h.ended_by in ('lapse', 'cancelled', {{ conversions() }})
        and h.reinstated_on is null
        and h.paid_to < least(h.valid_to, h.premium_end)
        -- An older date is taken to be one that nobody kept up.
        and {{ days_between('h.paid_to', 'h.valid_to') }} <= s.grace_days + 150
),

paying_spans as (
    select
        policy_id,
        sequence,
        valid_from,
        opened_by = 'reinstatement'
        or {{ differ('valid_from', 'lag(valid_to) over (partition by policy_id order by sequence)') }} as starts_cover
    from {{ ref('policy_history') }}
    where status = 'active' and policy_id in (select c.policy_id from candidates as c)
),

latest as (
    select
        policy_id,
        max(sequence) as sequence,
        max(case when starts_cover then valid_from end) as covered_since
    from paying_spans
    group by policy_id
)

select
    c.policy_id,
    c.sequence,
    c.paid_to as lapse_date,
    c.end_known_on as known_on
from candidates as c
inner join latest as l on c.policy_id = l.policy_id and c.sequence = l.sequence
left join {{ ref('extract_covers') }} as x on c.policy_id = x.policy_id
left join {{ ref('extract_dates') }} as seen on x.book = seen.book and x.gone_in - 1 = seen.number
where
    c.paid_to > l.covered_since
    -- More instalments may have been paid since the last extract that showed the cover.
    and (seen.extract_date is null or seen.extract_date > c.paid_to or c.days_late < 28 * 12 / c.frequency)
