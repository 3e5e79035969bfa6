-- Spans are added up before their years are spread out, so there is never a row for each policy and year.
with spans as (
    select
        *,
        {{ days_between('band', 'issue_date') }} as delay
    from {{ ref('exposure_spans') }}
    where exit_year is null or exit_year > entry_year + 1
),

cohorts as (
    select
        period,
        window_start,
        study_group,
        band,
        is_active,
        is_paid_up,
        premium_years,
        entry_year,
        exit_year,
        count(*) as policies,
        cast(sum(delay) as bigint) as policies_delay,
        {{ total('sum_assured') }} as amount,
        {{ total('sum_assured * delay') }} as amount_delay,
        {{ total('sum_assured * sum_assured', true) }} as squared,
        {{ total('sum_assured * sum_assured * delay', true) }} as squared_delay,
        {{ total('sum_assured * share_ceded') }} as ceded,
        {{ total('sum_assured * share_ceded * delay') }} as ceded_delay
    from spans
    group by period, window_start, study_group, band, is_active, is_paid_up, premium_years, entry_year, exit_year
)

select
    c.period,
    c.study_group,
    y.policy_year,
    y.opening_year,
    y.closing_year,
    y.year_days,
    y.complete_year,
    y.closed_lately,
    c.is_active and coalesce(y.policy_year < c.premium_years, true) as owes_premium,
    c.is_paid_up,
    c.policies,
    c.policies_delay,
    c.amount,
    c.amount_delay,
    c.squared,
    c.squared_delay,
    c.ceded,
    c.ceded_delay,
    y.early_days,
    y.early_step,
    y.late_days,
    y.late_step,
    case when c.is_active or c.is_paid_up then y.early_lapse_days else 0 end as early_lapse_days,
    case when c.is_active or c.is_paid_up then y.early_lapse_step else 0 end as early_lapse_step,
    case when c.is_active or c.is_paid_up then y.late_lapse_days else 0 end as late_lapse_days,
    case when c.is_active or c.is_paid_up then y.late_lapse_step else 0 end as late_lapse_step
from cohorts as c
inner join {{ ref('band_years') }} as y on c.period = y.period and c.window_start = y.window_start and c.band = y.band
where y.policy_year > c.entry_year and coalesce(y.policy_year < c.exit_year, true)
