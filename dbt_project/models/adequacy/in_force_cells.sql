{{ config(materialized='table') }}

select
    plan,
    death_rate,
    sum(death_benefit) as death_benefit,
    sum(booked_reserve) as booked_reserve
from {{ ref('policies') }}
group by plan, death_rate
