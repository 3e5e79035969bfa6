{{ config(materialized='table') }}

select
    plan,
    death_rate,
    {{ total('death_benefit') }} as death_benefit,
    {{ total('booked_reserve') }} as booked_reserve
from {{ ref('policies') }}
where not is_short_term
group by plan, death_rate
