with placed as (
    select
        h.policy_id,
        h.sequence,
        h.point,
        h.policy_number,
        h.plan,
        h.risk_class,
        h.age,
        h.status,
        h.currency,
        h.frequency,
        h.is_rider,
        h.has_base_policy,
        h.is_short_term,
        h.sum_assured,
        h.endowment,
        h.annual_premium,
        h.issue_date,
        h.years_before_term,
        h.valued_on,
        h.paid_to,
        h.premium_end,
        h.fund_month,
        h.converted_on,
        h.years_at_conversion,
        h.extended_to,
        d.policy_year,
        d.years_elapsed,
        d.year_elapsed,
        d.year_start,
        d.year_end,
        d.last_due,
        -- Short-term cover may end before its next instalment.
        case when h.is_short_term then least(h.cover_end, d.next_due) else d.next_due end as next_due,
        coalesce(d.exchange_rate, h.exchange_rate) as exchange_rate,
        case h.point when 'start' then h.opened_by when 'end' then h.ended_by end as movement,
        case h.point when 'start' then h.valid_from when 'end' then h.valid_to end as moved_on,
        coalesce(h.own_term, h.own_premium_term) is not null as has_own_terms,
        h.outlived_on is not null and h.outlived_on <= h.valued_on as is_outlived,
        case
            when h.extended_to is not null then {{ completed_years('h.issue_date', add_days('h.extended_to', -1)) }}
        end as years_to_expiry
    from ({{ spans_at_points() }}) as h
    inner join {{ ref('valuation_dates') }} as d
        on
            h.point = d.point
            and h.valued_on = d.valued_on
            and h.issue_date = d.issue_date
            and h.years_before_term = d.years_before_term
            and h.frequency is not distinct from d.frequency
            and h.currency = d.currency
)

{% set last_year_start = anniversary('p.issue_date', 'p.years_to_expiry') %}
{% set last_year_end = anniversary('p.issue_date', 'p.years_to_expiry + 1') %}
{% set conversion_year_start = anniversary('p.issue_date', 'p.years_before_term + p.years_at_conversion') %}

select
    p.policy_id,
    p.sequence,
    p.point,
    p.movement,
    p.moved_on,
    p.policy_number,
    p.plan,
    p.risk_class,
    p.age,
    p.status,
    p.status = 'active' as is_paying,
    p.currency,
    p.exchange_rate,
    p.frequency,
    p.is_rider,
    p.has_base_policy,
    p.is_short_term,
    p.has_own_terms,
    p.is_outlived,
    p.sum_assured,
    p.endowment,
    p.annual_premium,
    p.valued_on,
    p.fund_month,
    p.converted_on,
    p.years_at_conversion,
    p.policy_year,
    p.years_elapsed,
    p.year_elapsed,
    -- paid_to is today's, and may run past what had been paid on the day.
    {{ days_between('greatest(least(p.paid_to, p.next_due), p.year_start)', 'p.year_end') }}
    / {{ days_between('p.year_start', 'p.year_end') }} as unpaid_share,
    case
        when p.paid_to < p.next_due then greatest(0, {{ days_between('p.valued_on', 'p.paid_to') }})
        else {{ days_between('p.valued_on', 'p.next_due') }}
    end / nullif({{ days_between('p.last_due', 'p.next_due') }}, 0) / p.frequency as receipt_left,
    p.years_to_expiry - p.years_before_term + 1 as expiry_year,
    case
        when p.extended_to is not null
            then
                {{ days_between(last_year_start, 'p.extended_to') }}
                / {{ days_between(last_year_start, last_year_end) }}
    end as expiry_elapsed,
    case when p.converted_on is not null then {{ days_between(conversion_year_start, 'p.converted_on') }} / 365 end
        as conversion_elapsed,
    case
        when {{ days_between('p.paid_to', 'p.valued_on') }} > s.grace_days
            then p.status = 'active' and (p.premium_end is null or p.paid_to < p.premium_end)
        else false
    end as is_late
from placed as p
cross join {{ source('raw', 'settings') }} as s
