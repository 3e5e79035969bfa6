{{ config(materialized='table', schema='studies') }}

select
    plan,
    sex,
    smoker,
    issue_age,
    policy_year,
    complete_year,
    calendar_year,
    {{ dimensions() }},
    {{ total('lapse_exposure') }} as exposure,
    sum(lapses) as lapses,
    sum(net_lapses) as net_lapses,
    {{ total('lapse_exposure_amount') }} as exposure_amount,
    {{ total('lapse_amount') }} as lapse_amount,
    {{ total('net_lapse_amount') }} as net_lapse_amount
from {{ ref('exposure_cells') }}
where period = 'study' and not is_paid_up and (lapse_exposure > 0 or lapses > 0)
group by plan, sex, smoker, issue_age, policy_year, complete_year, calendar_year, {{ dimensions() }}
