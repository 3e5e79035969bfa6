{{ config(meta={
    'description': 'The lapses in the study differ from those in the policy history.',
    'dagster': {'ref': {'name': 'lapse'}}
}) }}

with counts as (
    select
        (select coalesce(sum(l.lapses), 0) from {{ ref('lapse') }} as l) as in_study,
        count(*) as in_history
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    left join {{ ref('unpaid_lapses') }} as u on h.policy_id = u.policy_id and h.sequence = u.sequence
    where
        h.status = 'active'
        and h.is_taken
        and h.ended_by in ({{ withdrawals() }}, {{ conversions() }})
        and coalesce(u.lapse_date, h.valid_to) > greatest(s.window_start, h.observed_from)
        and h.valid_to > h.issue_date
)

select * from counts
where in_study <> in_history
