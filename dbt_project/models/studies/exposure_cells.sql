{{ config(materialized='table') }}

select
    plan,
    sex,
    smoker,
    issue_age,
    covers_death,
    policy_year,
    complete_year,
    sum(mortality_days / year_days) as mortality_exposure,
    sum(mortality_days / year_days * sum_assured) as exposure_amount,
    sum(mortality_days / year_days * sum_assured * sum_assured) as exposure_amount_squared,
    sum(deaths) as deaths,
    sum(deaths * sum_assured) as death_amount,
    sum(lapse_days / year_days) as lapse_exposure,
    sum(lapses) as lapses,
    sum(net_lapses) as net_lapses
from {{ ref('exposure') }}
group by plan, sex, smoker, issue_age, covers_death, policy_year, complete_year
