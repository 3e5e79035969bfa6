{{ config(materialized='table', schema='studies') }}

select
    plan,
    sex,
    smoker,
    issue_age,
    policy_year,
    {% for name in [
        'deaths', 'completed_deaths', 'expected_deaths', 'exposure_amount', 'death_amount', 'completed_amount',
        'expected_amount', 'exposure_amount_squared'
    ] -%}
    sum({{ name }}) as {{ name }},
    {% endfor -%}
    sum(exposure) as exposure
from {{ ref('mortality_detail') }}
group by plan, sex, smoker, issue_age, policy_year
