with points as (
    select
        h.*,
        s.as_of as valued_on,
        s.as_of as year_day,
        s.grace_days
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    where h.valid_to is null and s.values_policies
),

counted as (
    select
        *,
        {{ completed_years('issue_date', 'year_day') }} as years,
        {{ completed_months('issue_date', 'year_day') }} as months,
        {{ completed_years('issue_date', add_days('extended_to', -1)) }} as years_to_expiry,
        12 / frequency as instalment_months
    from points
),

dated as (
    select
        *,
        {{ anniversary('issue_date', 'years') }} as year_start,
        {{ anniversary('issue_date', 'years + 1') }} as year_end,
        {{ anniversary('issue_date', 'years_to_expiry') }} as last_year_start,
        {{ anniversary('issue_date', 'years_to_expiry + 1') }} as last_year_end,
        {{ add_months('issue_date', '(floor(months / instalment_months) + 1) * instalment_months') }}
            as next_due
    from counted
)

select
    policy_id,
    plan,
    status,
    age,
    risk_class,
    fund_month,
    valued_on,
    converted_on,
    years_at_conversion,
    years - years_before_term + 1 as policy_year,
    sum_assured * exchange_rate as sum_assured,
    endowment * exchange_rate as endowment,
    annual_premium * exchange_rate as annual_premium,
    {{ days_between(anniversary('issue_date', 'years_before_term'), 'valued_on') }} / 365 as years_elapsed,
    {{ days_between('year_start', 'valued_on') }} / {{ days_between('year_start', 'year_end') }} as year_elapsed,
    -- paid_to is today's, and may run past what had been paid at the valuation date.
    {{ days_between('greatest(least(coalesce(paid_to, next_due), next_due), year_start)', 'year_end') }}
    / {{ days_between('year_start', 'year_end') }} as year_unpaid,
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
    ) as overdue
from dated
