{{ config(meta={
    'description': 'The deaths in the study differ from those in the policy history.',
    'dagster': {'ref': {'name': 'mortality'}}
}) }}

with counts as (
    select
        (select coalesce(sum(m.deaths), 0) from {{ ref('mortality') }} as m) as in_study,
        count(*) as in_history
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    left join {{ source('raw', 'study_days') }} as x on h.valid_to = x.day
    where
        h.ended_by = 'death' and h.covers_death and h.is_taken
        and h.valid_to >= greatest(s.window_start, h.observed_from)
        and not coalesce(x.is_excluded, false)
)

select * from counts
where in_study <> in_history
