{{ config(materialized='table', tags=['per_policy', 'before_python']) }}

with first_extract as (
    select min(first_date) as first_date from {{ ref('extract_dates') }}
),

unlisted as (
    select
        m.*,
        f.first_date,
        {{ status_after('m.movement') }} as status,
        row_number() over (
            partition by m.policy_id order by m.event_date, m.movement <> 'issue', m.position
        ) as rank
    from {{ ref('endorsements') }} as m
    inner join first_extract as f on m.known_on > f.first_date
    where
        not exists (
            select 1 from {{ ref('extract_covers') }} as c
            where c.policy_id = m.policy_id
        )
        and not exists (
            select 1 from {{ ref('extract_covers') }} as c
            where c.policy_number = m.policy_id
        )
),

policies as (
    select
        policy_id,
        min(case when status = 'active' then rank end) as entry_rank,
        max_by(status, case when status is not null then rank end) <> 'absent' as is_left_in_force,
        max(event_date) as last_event_date,
        max(known_on) as last_known_on
    from unlisted
    group by policy_id
)

-- A policy with no issue or reinstatement has no entry, and is only listed among the disagreements.
select
    p.policy_id,
    p.entry_rank is not null as has_entry,
    e.movement as entered_by,
    e.event_date as entered_on,
    e.known_on,
    e.sum_assured,
    e.annual_premium,
    e.first_date,
    p.is_left_in_force,
    p.last_event_date,
    p.last_known_on,
    e.file,
    e.line,
    e.position
from policies as p
inner join unlisted as e on p.policy_id = e.policy_id and coalesce(p.entry_rank, 1) = e.rank
