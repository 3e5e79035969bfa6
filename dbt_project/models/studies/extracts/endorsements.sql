{{ config(materialized='table', tags=['per_policy', 'before_python']) }}

select
    m.policy_id,
    m.movement,
    m.date as event_date,
    greatest(m.date, m.reported_date) as known_on,
    m.plan,
    m.sex,
    m.smoker,
    m.annual_premium,
    m.frequency,
    m.term,
    m.premium_term,
    m.expiry_date,
    -- Systems write 0 where a movement leaves the sum alone.
    case when m.movement = 'sum_change' then m.sum_assured else nullif(m.sum_assured, 0) end as sum_assured,
    case when m.movement = 'correction' then m.issue_age end as issue_age,
    m.file,
    m.line,
    coalesce(m.position, m.line) as position
from {{ source('raw', 'movements') }} as m
inner join {{ source('raw', 'settings') }} as s on greatest(m.date, m.reported_date) <= s.as_of
where
    exists (select 1 from {{ ref('extract_dates') }})
    and not exists (
        select 1 from {{ source('raw', 'policies') }} as p
        where p.policy_id = m.policy_id
    )
