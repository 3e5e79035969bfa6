with policies as (
    select
        h.*,
        s.as_of,
        s.grace_days,
        {{ completed_years('h.issue_date', 's.as_of') }} as years,
        {{ completed_months('h.issue_date', 's.as_of') }} as months,
        12 / h.frequency as instalment_months
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    where h.valid_to is null and s.values_policies
),

dated as (
    select
        *,
        {{ anniversary('issue_date', 'years') }} as year_start,
        {{ anniversary('issue_date', 'years + 1') }} as year_end,
        {{ add_months('issue_date', '(floor(months / instalment_months) + 1) * instalment_months') }}
            as next_due
    from policies
)

select
    policy_id,
    plan,
    status,
    issue_age + years_before_term as age,
    years - years_before_term + 1 as policy_year,
    sum_assured * exchange_rate as sum_assured,
    full_sum * exchange_rate as full_sum,
    annual_premium * exchange_rate as annual_premium,
    {{ completed_years('issue_date', 'converted_on') }} - years_before_term as years_at_conversion,
    coalesce(converted_on >= premium_end, false) as converted_when_fully_paid,
    {{ days_between(anniversary('issue_date', 'years_before_term'), 'as_of') }} / 365 as years_elapsed,
    {{ days_between('year_start', 'as_of') }} / {{ days_between('year_start', 'year_end') }} as year_elapsed,
    -- paid_to is today's, and may run past what had been paid at the valuation date.
    {{ days_between('greatest(least(coalesce(paid_to, next_due), next_due), year_start)', 'year_end') }}
    / {{ days_between('year_start', 'year_end') }} as year_unpaid,
    coalesce(
        status = 'active'
        and {{ days_between('paid_to', 'as_of') }} > grace_days
        and (premium_end is null or paid_to < premium_end),
        false
    ) as overdue
from dated
