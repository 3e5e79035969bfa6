{{ config(materialized='table') }}

select
    plan,
    death_rate,
    sum(death_benefit) as death_benefit
from {{ ref('policies') }}
group by plan, death_rate
