with spans as (
    select
        h.*,
        s.window_start,
        s.as_of,
        greatest(h.valid_from, s.window_start) as first_day,
        case when h.valid_to <= s.as_of then h.valid_to else {{ add_days('s.as_of', 1) }} end as stop,
        coalesce(h.ended_by = 'death' and h.valid_to between s.window_start and s.as_of, false) as died,
        -- A lapse belongs to the day before its date, which must be in the window and in cover.
        coalesce(
            h.status = 'active'
            and h.ended_by in ({{ withdrawals() }}, {{ conversions() }})
            and h.valid_to > greatest(s.window_start, h.issue_date)
            and h.valid_to <= s.as_of,
            false
        ) as lapsed
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    where h.is_taken
),

bounds as (
    select
        *,
        {{ completed_years('issue_date', 'first_day') }} + 1 as first_year,
        {{ completed_years('issue_date', add_days('stop', 'case when died then 0 else -1 end')) }} + 1
            as last_year
    from spans
    where first_day < stop or died or lapsed
),

numbered as (
    select
        *,
        {{ each_integer('least(first_year, last_year)', 'last_year') }} as policy_year
    from bounds
),

years as (
    select
        *,
        {{ anniversary('issue_date', 'policy_year - 1') }} as year_start,
        {{ anniversary('issue_date', 'policy_year') }} as year_end
    from numbered
),

-- Each study keeps its own decrement exposed until the next anniversary. A reinstatement takes
-- over from a lapse's share, so that no policy counts for more than a year in one year.
stops as (
    select
        *,
        case when died then year_end else stop end as mortality_stop,
        case
            when status <> 'active' then first_day
            when lapsed then coalesce(reinstated_on, year_end)
            else stop
        end as lapse_stop
    from years
)

select
    policy_id,
    plan,
    sex,
    smoker,
    issue_age,
    covers_death,
    policy_year,
    sum_assured * exchange_rate as sum_assured,
    year_start >= window_start and year_end <= as_of as complete_year,
    {{ days_between('year_start', 'year_end') }} as year_days,
    {{ shared_days('first_day', 'mortality_stop', 'year_start', 'year_end') }} as mortality_days,
    {{ shared_days('first_day', 'lapse_stop', 'year_start', 'year_end') }} as lapse_days,
    case when died and policy_year = last_year then 1 else 0 end as deaths,
    case when lapsed and policy_year = last_year then 1 else 0 end as lapses,
    case when lapsed and policy_year = last_year and reinstated_on is null then 1 else 0 end as net_lapses
from stops
