{{ config(materialized='table', schema='studies') }}

with cells as (
    select
        plan,
        sex,
        smoker,
        issue_age,
        policy_year,
        calendar_year,
        {{ dimensions() }},
        {{ total('mortality_exposure') }} as exposure,
        {{ total('mortality_exposure * (1 + extra_mortality)') }} as rated_exposure,
        {{ total('exposure_amount * (1 + extra_mortality)') }} as rated_amount,
        {{ total('(exposure_amount - coalesce(ceded_exposure_amount, 0)) * (1 + extra_mortality)') }}
            as retained_rated_amount,
        {{ total('exposure_amount - coalesce(ceded_exposure_amount, 0)') }} as retained_exposure_amount,
        {{ total('death_amount - coalesce(ceded_death_amount, 0)') }} as retained_death_amount,
        {{ total('completed_amount - coalesce(ceded_completed_amount, 0)') }} as retained_completed_amount,
        sum(deaths) as deaths,
        {{ total('completed_deaths') }} as completed_deaths,
        {{ total('completed_amount') }} as completed_amount,
        {{ total('exposure_amount') }} as exposure_amount,
        {{ total_of('exposure_amount_squared') }} as exposure_amount_squared,
        {{ total('death_amount') }} as death_amount
    from {{ ref('exposure_cells') }}
    where period = 'study' and covers_death and mortality_exposure > 0
    group by plan, sex, smoker, issue_age, policy_year, calendar_year, {{ dimensions() }}
),

rates as (
    select
        t.age,
        t.policy_year,
        t.qx
    from {{ source('raw', 'mortality_tables') }} as t
    inner join {{ source('raw', 'settings') }} as s on t.mortality_table = s.expected_table
)

select
    c.plan,
    c.sex,
    c.smoker,
    c.issue_age,
    c.policy_year,
    c.calendar_year,
    {{ dimensions('c.') }},
    c.exposure,
    c.rated_exposure,
    c.rated_amount,
    c.retained_rated_amount,
    c.retained_exposure_amount,
    c.retained_death_amount,
    c.retained_completed_amount,
    c.deaths,
    c.completed_deaths,
    c.completed_amount,
    c.exposure_amount,
    c.exposure_amount_squared,
    c.death_amount,
    c.rated_exposure * coalesce(select_rate.qx, ultimate_rate.qx) as expected_deaths,
    c.rated_amount * coalesce(select_rate.qx, ultimate_rate.qx) as expected_amount,
    c.retained_rated_amount * coalesce(select_rate.qx, ultimate_rate.qx) as retained_expected_amount
from cells as c
left join rates as select_rate
    on c.issue_age = select_rate.age and c.policy_year = select_rate.policy_year
left join rates as ultimate_rate
    on c.issue_age + c.policy_year - 1 = ultimate_rate.age and ultimate_rate.policy_year is null
