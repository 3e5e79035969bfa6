-- Each period sees only what had been reported by its last day.
with known as (
    select
        p.period,
        case when p.period = 'study' then g.study_group else g.back_test_group end as study_group,
        h.issue_date,
        b.band,
        h.valid_from,
        h.converted_on,
        h.status = 'active' as is_active,
        h.status = 'paid_up' as is_paid_up,
        cast(year(h.premium_end) - year(h.issue_date) as integer) as premium_years,
        h.sum_assured * h.exchange_rate as sum_assured,
        case when p.period = 'study' then c.share_ceded end as share_ceded,
        greatest(p.first_day, h.observed_from) as window_start,
        p.last_day as as_of,
        case when h.status = 'active' and u.known_on <= p.last_day then u.lapse_date end as unpaid_from,
        case when h.end_known_on > p.last_day then h.cover_end else h.valid_to end as known_end,
        case when h.end_known_on > p.last_day then false else h.ended_by = 'death' end as ends_in_death,
        case
            when h.end_known_on > p.last_day or h.ended_by is null then false
            when h.status = 'active' then h.ended_by in ({{ withdrawals() }}, {{ conversions() }})
            when h.status = 'paid_up' then h.ended_by in ({{ withdrawals() }})
        end as ends_in_lapse,
        case when h.reinstated_on <= p.last_day then h.reinstated_on end as known_reinstatement
    from {{ ref('policy_history') }} as h
    inner join {{ ref('study_groups') }} as g
        on
            h.plan is not distinct from g.plan
            and h.true_sex is not distinct from g.sex
            and h.true_smoker is not distinct from g.smoker
            and h.true_issue_age is not distinct from g.issue_age
            and h.covers_death is not distinct from g.covers_death
            and h.is_rider is not distinct from g.is_rider
            and h.extra_mortality is not distinct from g.extra_mortality
            and h.dimension_1 is not distinct from g.dimension_1
            and h.dimension_2 is not distinct from g.dimension_2
            and h.dimension_3 is not distinct from g.dimension_3
            and h.dimension_4 is not distinct from g.dimension_4
            and h.dimension_5 is not distinct from g.dimension_5
    inner join {{ ref('issue_bands') }} as b on h.issue_date = b.issue_date
    left join {{ ref('unpaid_lapses') }} as u on h.policy_id = u.policy_id
    left join {{ ref('ceded_shares') }} as c on h.policy_id = c.policy_id and h.sequence = c.sequence
    cross join {{ source('raw', 'periods') }} as p
    where
        coalesce(h.known_on, h.valid_from) <= p.last_day
        and (h.not_taken_on is null or h.not_taken_on > p.last_day)
),

spans as (
    select
        k.*,
        greatest(k.valid_from, k.window_start) as first_day,
        case when k.known_end <= k.as_of then k.known_end else {{ add_days('k.as_of', 1) }} end as stop,
        coalesce(k.ends_in_death and k.known_end between k.window_start and k.as_of, false)
        and not coalesce(x.is_excluded, false) as died,
        -- A lapse belongs to the day before its date, which must be in the window and in cover.
        coalesce(
            case
                when k.unpaid_from <= k.known_end then k.unpaid_from > greatest(k.window_start, k.valid_from)
                when not k.ends_in_lapse or k.known_end > k.as_of then false
                when k.is_active then k.known_end > greatest(k.window_start, k.issue_date)
                when k.is_paid_up then k.known_end > greatest(k.window_start, k.converted_on)
            end,
            false
        ) as lapsed
    from known as k
    left join {{ source('raw', 'study_days') }} as x on k.known_end = x.day
)

select
    period,
    window_start,
    study_group,
    issue_date,
    band,
    is_active,
    is_paid_up,
    premium_years,
    sum_assured,
    share_ceded,
    first_day,
    stop,
    least(stop, unpaid_from) as lapse_end,
    died,
    lapsed,
    known_reinstatement,
    -- The policy years in which the span itself begins and ends. Between them it fills all that is in the window.
    case
        when valid_from > greatest(window_start, issue_date) then {{ completed_years('issue_date', 'valid_from') }} + 1
        else 0
    end as entry_year,
    case
        when least(stop, unpaid_from) <= as_of
            then {{ completed_years('issue_date', add_days('least(stop, unpaid_from)', -1)) }} + 1
    end as exit_year
from spans
where first_day < stop or died or lapsed
