-- Each period sees only what had been reported by its last day.
with known as (
    select
        h.*,
        c.share_ceded,
        p.period,
        greatest(p.first_day, h.observed_from) as window_start,
        p.last_day as as_of,
        p.last_year_start,
        coalesce(d.days, 0) as lapse_delay,
        case when h.status = 'active' and u.known_on <= p.last_day then u.lapse_date end as unpaid_from,
        case when h.end_known_on > p.last_day then h.cover_end else h.valid_to end as known_end,
        case when h.end_known_on > p.last_day then 'expiry' else h.ended_by end as known_ending,
        case when h.reinstated_on <= p.last_day then h.reinstated_on end as known_reinstatement
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'periods') }} as p
    left join {{ ref('lapse_delays') }} as d on p.period = d.period
    left join {{ ref('unpaid_lapses') }} as u on h.policy_id = u.policy_id
    left join {{ ref('ceded_shares') }} as c on h.policy_id = c.policy_id and h.sequence = c.sequence
    where
        coalesce(h.known_on, h.valid_from) <= p.last_day
        and (h.not_taken_on is null or h.not_taken_on > p.last_day)
),

spans as (
    select
        k.*,
        greatest(k.valid_from, k.window_start) as first_day,
        case when k.known_end <= k.as_of then k.known_end else {{ add_days('k.as_of', 1) }} end as stop,
        coalesce(k.known_ending = 'death' and k.known_end between k.window_start and k.as_of, false)
        and not coalesce(x.is_excluded, false) as died,
        -- A lapse belongs to the day before its date, which must be in the window and in cover.
        coalesce(
            case
                when k.unpaid_from <= k.known_end then k.unpaid_from > greatest(k.window_start, k.valid_from)
                when k.status = 'active' and k.known_ending in ({{ withdrawals() }}, {{ conversions() }})
                    then k.known_end > greatest(k.window_start, k.issue_date) and k.known_end <= k.as_of
                when k.status = 'paid_up' and k.known_ending in ({{ withdrawals() }})
                    then k.known_end > greatest(k.window_start, k.converted_on) and k.known_end <= k.as_of
            end,
            false
        ) as lapsed
    from known as k
    left join {{ source('raw', 'study_days') }} as x on k.known_end = x.day
),

bounds as (
    select
        s.*,
        coalesce(c.factor, 1) as gross_up,
        least(s.stop, s.unpaid_from) as lapse_end,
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
            when status not in ('active', 'paid_up') then first_day
            when lapsed and lapse_end > year_start then coalesce(known_reinstatement, year_end)
            else lapse_end
        end as lapse_stop,
        lapsed and lapse_end > year_start and lapse_end <= year_end as lapses_now,
        greatest(first_day, year_start) as alive_from,
        least(stop, year_end) as alive_until,
        -- Those added days stay in the calendar year of their exit.
        case when died and stop < new_year then year_end else new_year end as mortality_split,
        case when lapsed and lapse_end <= new_year then year_end else new_year end as lapse_split
    from years
),

-- An excluded period acts as an edge of the window. Only days lived in it are taken off, so a death
-- just before it keeps the rest of its policy year, and a death in it adds nothing.
exclusions as (
    select
        s.*,
        coalesce(closing.excluded_before - opening.excluded_before, 0) as excluded_days,
        coalesce(closing.excluded_before - turn.excluded_before, 0) as late_excluded_days
    from stops as s
    left join {{ source('raw', 'study_days') }} as opening on s.alive_from = opening.day
    left join {{ source('raw', 'study_days') }} as closing on s.alive_until = closing.day
    left join {{ source('raw', 'study_days') }} as turn
        on least(greatest(s.new_year, s.alive_from), s.alive_until) = turn.day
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
    case when period = 'study' then share_ceded end as share_ceded,
    year(year_start) as opening_year,
    year({{ add_days('year_end', -1) }}) as closing_year,
    sum_assured * exchange_rate as sum_assured,
    year_start >= window_start and {{ add_days('year_end', 'lapse_delay') }} <= as_of as complete_year,
    {{ add_days('year_end', 'lapse_delay') }} >= last_year_start as closed_lately,
    status = 'active' and coalesce(year_end < premium_end, true) as owes_premium,
    status = 'paid_up' as is_paid_up,
    {{ days_between('year_start', 'year_end') }} as year_days,
    {{ shared_days('first_day', 'mortality_stop', 'year_start', 'year_end') }} - excluded_days as mortality_days,
    {{ shared_days('first_day', 'mortality_stop', 'mortality_split', 'year_end') }}
    - late_excluded_days as late_mortality_days,
    {{ shared_days('first_day', 'lapse_stop', 'year_start', 'year_end') }} as lapse_days,
    {{ shared_days('first_day', 'lapse_stop', 'lapse_split', 'year_end') }} as late_lapse_days,
    case when died then stop >= new_year else lapse_end > new_year end as exits_late,
    case when died and policy_year = last_year then 1 else 0 end as deaths,
    case when lapses_now then 1 else 0 end as lapses,
    case when lapses_now and known_reinstatement is null then 1 else 0 end as net_lapses
from exclusions
