{{ config(materialized='view', schema='adequacy', alias='policies', tags='after_python') }}

-- A cohort's terms are stored once. Only the warehouse repeats them on every policy.
select
    p.policy_id,
    p.cohort,
    {{ projected_terms('c') }},
    p.month,
    p.face,
    p.fund_earned,
    p.month_elapsed,
    p.cover_months,
    p.sum_assured,
    p.policies,
    p.fee,
    p.endowment,
    p.overdue_share,
    p.overdue_fee,
    p.fund,
    p.exchange_rate,
    p.premium,
    p.best_estimate
from {{ ref('policy_estimates') }} as p
inner join {{ ref('projection_cohorts') }} as c on p.cohort = c.cohort
