with bounds as (
    select
        *,
        {{ completed_years('issue_date', 'first_day') }} + 1 as first_year,
        {{ completed_years('issue_date', add_days('stop', 'case when died then 0 else -1 end')) }} + 1 as last_year
    from {{ ref('exposure_spans') }}
    where entry_year > 0 or exit_year is not null
),

numbered as (
    select
        *,
        {{ each_integer(
            'least(last_year, case when entry_year > 0 then first_year else greatest(first_year, exit_year) end)',
            'case when exit_year is null then first_year else last_year end'
        ) }} as policy_year
    from bounds
),

years as (
    select
        *,
        {{ anniversary('issue_date', 'policy_year - 1') }} as year_start,
        {{ anniversary('issue_date', 'policy_year') }} as year_end,
        make_date(cast(year(issue_date) + policy_year as integer), 1, 1) as new_year
    from numbered
    where policy_year <= entry_year or policy_year >= exit_year
),

-- Each study keeps its own decrement exposed until the next anniversary. A reinstatement takes
-- over from a lapse's share, so that no policy counts for more than a year in one year.
stops as (
    select
        *,
        case when died then year_end else stop end as mortality_stop,
        case
            when not (is_active or is_paid_up) then first_day
            when lapsed and lapse_end > year_start then coalesce(known_reinstatement, year_end)
            else lapse_end
        end as lapse_stop,
        died and policy_year = last_year as dies_now,
        lapsed and lapse_end > year_start and lapse_end <= year_end as lapses_now,
        greatest(first_day, year_start) as alive_from,
        least(stop, year_end) as alive_until,
        -- Those added days stay in the calendar year of their exit.
        case when died and stop < new_year then year_end else new_year end as mortality_split,
        case when lapsed and lapse_end <= new_year then year_end else new_year end as lapse_split
    from years
)

select
    s.period,
    s.study_group,
    cast(s.policy_year as integer) as policy_year,
    cast(year(s.year_start) as integer) as opening_year,
    cast(year({{ add_days('s.year_end', -1) }}) as integer) as closing_year,
    {{ days_between('s.year_start', 's.year_end') }} as year_days,
    s.year_start >= s.window_start and s.year_end < w.complete_before as complete_year,
    s.year_end >= w.lately_from as closed_lately,
    s.is_active and coalesce(s.policy_year < s.premium_years, true) as owes_premium,
    s.is_paid_up,
    s.sum_assured,
    s.share_ceded,
    -- An excluded period acts as an edge of the window. Only days lived in it are taken off, so a death
    -- just before it keeps the rest of its policy year, and a death in it adds nothing.
    {{ shared_days('s.first_day', 's.mortality_stop', 's.year_start', 's.mortality_split') }}
    - coalesce(turn.excluded_before - opening.excluded_before, 0) as early_days,
    {{ shared_days('s.first_day', 's.mortality_stop', 's.mortality_split', 's.year_end') }}
    - coalesce(closing.excluded_before - turn.excluded_before, 0) as late_days,
    {{ shared_days('s.first_day', 's.lapse_stop', 's.year_start', 's.lapse_split') }} as early_lapse_days,
    {{ shared_days('s.first_day', 's.lapse_stop', 's.lapse_split', 's.year_end') }} as late_lapse_days,
    (s.dies_now or s.lapses_now)
    and case when s.died then s.stop >= s.new_year else s.lapse_end > s.new_year end as exits_late,
    case when s.dies_now then coalesce(c.factor, 1) end as gross_up,
    s.dies_now as died,
    s.lapses_now as lapsed,
    s.lapses_now and s.known_reinstatement is null as stayed_lapsed
from stops as s
inner join {{ ref('study_windows') }} as w on s.period = w.period and s.window_start = w.window_start
left join {{ source('staging', 'completion_days') }} as c on s.period = c.period and s.stop = c.day
left join {{ source('raw', 'study_days') }} as opening on s.alive_from = opening.day
left join {{ source('raw', 'study_days') }} as closing on s.alive_until = closing.day
left join {{ source('raw', 'study_days') }} as turn
    on least(greatest(s.new_year, s.alive_from), s.alive_until) = turn.day
