-- Each period sees only what had been reported by its last day.
with known as (
    select
        h.*,
        p.period,
        greatest(p.first_day, h.observed_from) as window_start,
        p.last_day as as_of,
        p.last_year_start,
        case when h.end_known_on > p.last_day then h.cover_end else h.valid_to end as known_end,
        case when h.end_known_on > p.last_day then 'expiry' else h.ended_by end as known_ending,
        case when h.reinstated_on <= p.last_day then h.reinstated_on end as known_reinstatement
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'periods') }} as p
    where
        coalesce(h.known_on, h.valid_from) <= p.last_day
        and (h.not_taken_on is null or h.not_taken_on > p.last_day)
),

spans as (
    select
        *,
        greatest(valid_from, window_start) as first_day,
        case when known_end <= as_of then known_end else {{ add_days('as_of', 1) }} end as stop,
        coalesce(known_ending = 'death' and known_end between window_start and as_of, false) as died,
        -- A lapse belongs to the day before its date, which must be in the window and in cover.
        coalesce(
            status = 'active'
            and known_ending in ({{ withdrawals() }}, {{ conversions() }})
            and known_end > greatest(window_start, issue_date)
            and known_end <= as_of,
            false
        ) as lapsed
    from known
),

bounds as (
    select
        s.*,
        coalesce(c.factor, 1) as gross_up,
        {{ completed_years('s.issue_date', 's.first_day') }} + 1 as first_year,
        {{ completed_years('s.issue_date', add_days('s.stop', 'case when s.died then 0 else -1 end')) }} + 1
            as last_year
    from spans as s
    left join {{ source('staging', 'completion_days') }} as c on s.period = c.period and s.known_end = c.day
    where s.first_day < s.stop or s.died or s.lapsed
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
        {{ anniversary('issue_date', 'policy_year') }} as year_end,
        make_date(cast(year(issue_date) + policy_year as integer), 1, 1) as new_year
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
            when lapsed then coalesce(known_reinstatement, year_end)
            else stop
        end as lapse_stop,
        -- Those added days stay in the calendar year of their exit.
        case when died and stop < new_year then year_end else new_year end as mortality_split,
        case when lapsed and stop <= new_year then year_end else new_year end as lapse_split
    from years
)

select
    period,
    policy_id,
    plan,
    true_sex as sex,
    true_smoker as smoker,
    true_issue_age as issue_age,
    {% for name in dimensions().split(', ') -%}
    case when period = 'study' then {{ name }} end as {{ name }},
    {% endfor -%}
    covers_death,
    is_rider,
    extra_mortality,
    policy_year,
    gross_up,
    year(year_start) as opening_year,
    year({{ add_days('year_end', -1) }}) as closing_year,
    sum_assured * exchange_rate as sum_assured,
    year_start >= window_start and year_end <= as_of as complete_year,
    year_end >= last_year_start as closed_lately,
    coalesce(year_end < premium_end, true) as owes_premium,
    {{ days_between('year_start', 'year_end') }} as year_days,
    {% for study in ['mortality', 'lapse'] -%}
    {{ shared_days('first_day', study ~ '_stop', 'year_start', 'year_end') }} as {{ study }}_days,
    {{ shared_days('first_day', study ~ '_stop', study ~ '_split', 'year_end') }} as late_{{ study }}_days,
    {% endfor -%}
    case when died then stop >= new_year else stop > new_year end as exits_late,
    case when died and policy_year = last_year then 1 else 0 end as deaths,
    case when lapsed and policy_year = last_year then 1 else 0 end as lapses,
    case when lapsed and policy_year = last_year and known_reinstatement is null then 1 else 0 end as net_lapses
from stops
