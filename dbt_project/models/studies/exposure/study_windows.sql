-- Policies that were first observed after a period began have a shorter window.
with starts as (
    select distinct observed_from from {{ ref('policy_history') }}
)

select distinct
    p.period,
    greatest(p.first_day, s.observed_from) as window_start,
    {{ add_days('p.last_day', 1) }} as window_stop,
    -- A policy year is complete if it ends before this day, which leaves time to process its lapses.
    {{ add_days('p.last_day', '1 - coalesce(d.days, 0)') }} as complete_before,
    {{ add_days('p.last_year_start', '-coalesce(d.days, 0)') }} as lately_from
from {{ source('raw', 'periods') }} as p
cross join starts as s
left join {{ ref('lapse_delays') }} as d on p.period = d.period
