with bands as (
    select distinct band from {{ ref('issue_bands') }}
),

numbered as (
    select
        b.band,
        w.period,
        w.window_start,
        w.window_stop,
        w.complete_before,
        w.lately_from,
        {{ each_integer(
            'greatest(1, ' ~ completed_years('b.band', 'w.window_start') ~ ' + 1)',
            completed_years('b.band', add_days('w.window_stop', -1)) ~ ' + 1'
        ) }} as policy_year
    from bands as b
    cross join {{ ref('study_windows') }} as w
    where w.window_start < w.window_stop
),

years as (
    select
        *,
        {{ anniversary('band', 'policy_year - 1') }} as year_start,
        {{ anniversary('band', 'policy_year') }} as year_end,
        make_date(cast(year(band) + policy_year as integer), 1, 1) as new_year
    from numbered
),

-- A policy year has an early part and, from 1 January, a late one.
observed as (
    select
        *,
        greatest(year_start, window_start) as first_day,
        least(greatest(new_year, window_start), year_end, window_stop) as turn,
        least(year_end, window_stop) as stop,
        -- For each day that a policy was issued after its band, the early part loses one and the late part gains one.
        case when year_start >= window_start then -1 else 0 end as early_step,
        case when year_end < window_stop then 1 else 0 end as late_step
    from years
)

select
    y.period,
    y.window_start,
    y.band,
    cast(y.policy_year as integer) as policy_year,
    cast(year(y.year_start) as integer) as opening_year,
    cast(year({{ add_days('y.year_end', -1) }}) as integer) as closing_year,
    {{ days_between('y.year_start', 'y.year_end') }} as year_days,
    y.year_start >= y.window_start and y.year_end < y.complete_before as complete_year,
    y.year_end >= y.lately_from as closed_lately,
    {{ days_between('y.first_day', 'y.turn') }} as early_lapse_days,
    {{ days_between('y.turn', 'y.stop') }} as late_lapse_days,
    y.early_step as early_lapse_step,
    y.late_step as late_lapse_step,
    {{ days_between('y.first_day', 'y.turn') }}
    - coalesce(turn.excluded_before - opening.excluded_before, 0) as early_days,
    {{ days_between('y.turn', 'y.stop') }}
    - coalesce(closing.excluded_before - turn.excluded_before, 0) as late_days,
    case when opening.is_excluded then 0 else y.early_step end as early_step,
    case when closing.is_excluded then 0 else y.late_step end as late_step
from observed as y
left join {{ source('raw', 'study_days') }} as opening on y.first_day = opening.day
left join {{ source('raw', 'study_days') }} as turn on y.turn = turn.day
left join {{ source('raw', 'study_days') }} as closing on y.stop = closing.day
