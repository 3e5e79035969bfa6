{#- A span of a policy's history is valued where it enters the period and where it leaves it. A movement
    belongs to the period in which it was reported, so that the opening is what was known then. -#}
with spans as (
    select
        h.*,
        s.as_of,
        s.opening_date,
        s.grace_days,
        {{ anniversary('h.issue_date', 'h.years_before_term') }} as term_start,
        {{ each_integer(0, 1) }} as side
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    where s.values_policies and (h.valid_to is null or least(h.end_known_on, h.cover_end) > s.opening_date)
),

points as (
    select
        *,
        case
            when side = 0 and known_on <= opening_date then 'opening'
            when side = 0 then 'start'
            when valid_to is null then 'closing'
            else 'end'
        end as point,
        greatest(opening_date, case when side = 0 then valid_from else coalesce(valid_to, as_of) end) as valued_on
    from spans
),

-- A movement on an anniversary is valued before that day's premium, unless it starts a term.
placed as (
    select
        *,
        case
            when point = 'closing' or valued_on = opening_date then valued_on
            else greatest({{ add_days('valued_on', -1) }}, term_start)
        end as year_day
    from points
),

counted as (
    select
        *,
        {{ completed_years('issue_date', 'year_day') }} as years,
        floor({{ completed_months('issue_date', 'year_day') }} * frequency / 12) as instalments,
        {{ completed_years('issue_date', add_days('extended_to', -1)) }} as years_to_expiry
    from placed
),

dated as (
    select
        *,
        {{ anniversary('issue_date', 'years') }} as year_start,
        {{ anniversary('issue_date', 'years + 1') }} as year_end,
        {{ anniversary('issue_date', 'years_to_expiry') }} as last_year_start,
        {{ anniversary('issue_date', 'years_to_expiry + 1') }} as last_year_end,
        {{ add_months('issue_date', 'instalments * 12 / frequency') }} as last_monthly_due,
        {{ add_months('issue_date', '(instalments + 1) * 12 / frequency') }} as next_monthly_due
    from counted
),

-- Instalments that are not whole months apart fall evenly through the policy year.
spaced as (
    select
        *,
        {{ days_between('year_start', 'year_end') }} as year_days,
        floor({{ days_between('year_start', 'year_day') }} * frequency / {{ days_between('year_start', 'year_end') }})
            as instalments_this_year
    from dated
),

due as (
    select
        *,
        case
            when frequency <= 12 then last_monthly_due
            else {{ add_days('year_start', 'cast(ceil(instalments_this_year * year_days / frequency) as integer)') }}
        end as last_due,
        -- Short-term cover may end before its next instalment.
        least(case when is_short_term then cover_end end, case
            when frequency <= 12 then next_monthly_due
            else {{ add_days(
                'year_start', 'cast(ceil((instalments_this_year + 1) * year_days / frequency) as integer)'
            ) }}
        end) as next_due
    from spaced
)

select
    {% for name in [
        'policy_id', 'sequence', 'point', 'plan', 'status', 'age', 'sex', 'smoker', 'risk_class', 'fund_month',
        'currency', 'exchange_rate', 'has_base_policy', 'sum_assured', 'endowment', 'annual_premium', 'valued_on',
        'converted_on', 'years_at_conversion', 'policy_number', 'certificate', 'is_rider', 'is_short_term',
        'own_term', 'own_premium_term', 'extra_mortality', 'policy_fee', 'frequency'
    ] -%}
    {{ name }},
    {% endfor -%}
    coalesce(outlived_on <= valued_on, false) as is_outlived,
    case when side = 0 then opened_by else ended_by end as movement,
    case when side = 0 then valid_from else valid_to end as moved_on,
    years - years_before_term + 1 as policy_year,
    {{ days_between('term_start', 'valued_on') }} / 365 as years_elapsed,
    {{ days_between('year_start', 'valued_on') }} / {{ days_between('year_start', 'year_end') }} as year_elapsed,
    -- paid_to is today's, and may run past what had been paid on the day.
    {{ days_between('greatest(least(coalesce(paid_to, next_due), next_due), year_start)', 'year_end') }}
    / {{ days_between('year_start', 'year_end') }} as unpaid_share,
    case
        when paid_to < next_due then greatest(0, {{ days_between('valued_on', 'paid_to') }})
        else {{ days_between('valued_on', 'next_due') }}
    end / nullif({{ days_between('last_due', 'next_due') }}, 0) / frequency as receipt_left,
    years_to_expiry - years_before_term + 1 as expiry_year,
    {{ days_between('last_year_start', 'extended_to') }} / {{ days_between('last_year_start', 'last_year_end') }}
        as expiry_elapsed,
    {{ days_between(anniversary('issue_date', 'years_before_term + years_at_conversion'), 'converted_on') }} / 365
        as conversion_elapsed,
    coalesce(
        status = 'active'
        and {{ days_between('paid_to', 'valued_on') }} > grace_days
        and (premium_end is null or paid_to < premium_end),
        false
    ) as is_late
from due
