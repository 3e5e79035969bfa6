{{ config(materialized='table', schema='studies') }}

select
    plan,
    sex,
    smoker,
    issue_age,
    policy_year,
    {% for name in [
        'completed_deaths', 'expected_deaths', 'exposure_amount', 'death_amount', 'completed_amount',
        'expected_amount', 'exposure_amount_squared', 'retained_exposure_amount', 'retained_death_amount',
        'retained_completed_amount', 'retained_expected_amount'
    ] -%}
    {{ total_of(name) }} as {{ name }},
    {% endfor -%}
    sum(deaths) as deaths,
    {{ total('exposure') }} as exposure
from {{ ref('mortality_detail') }}
group by plan, sex, smoker, issue_age, policy_year
