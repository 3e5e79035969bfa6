{{ config(materialized='table', schema='studies') }}

select
    plan,
    sex,
    smoker,
    issue_age,
    policy_year,
    {{ total('completed_deaths') }} as completed_deaths,
    {{ total('expected_deaths') }} as expected_deaths,
    {{ total('exposure_amount') }} as exposure_amount,
    {{ total('death_amount') }} as death_amount,
    {{ total('completed_amount') }} as completed_amount,
    {{ total('expected_amount') }} as expected_amount,
    {{ total_of('exposure_amount_squared') }} as exposure_amount_squared,
    {{ total('retained_exposure_amount') }} as retained_exposure_amount,
    {{ total('retained_death_amount') }} as retained_death_amount,
    {{ total('retained_completed_amount') }} as retained_completed_amount,
    {{ total('retained_expected_amount') }} as retained_expected_amount,
    sum(deaths) as deaths,
    {{ total('exposure') }} as exposure
from {{ ref('mortality_detail') }}
group by plan, sex, smoker, issue_age, policy_year
