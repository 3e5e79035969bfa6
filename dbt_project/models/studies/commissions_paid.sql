{{ config(materialized='table', schema='studies', tags='after_python') }}

with due as (
    select
        year,
        plan,
        case when count(commission) = count(*) then {{ total('commission') }} end as by_scale
    from {{ source('studies', 'acquisition_costs') }}
    group by year, rollup(plan)
),

booked as (
    select
        year,
        plan,
        amount
    from {{ source('raw', 'accounts') }}
    where item = 'commissions' and year in (select due.year from due)
),

-- A year whose accounts name every plan is compared plan by plan too.
paid as (
    select
        year,
        null as plan,
        {{ total('amount') }} as paid
    from booked
    group by year
    union all
    select
        year,
        plan,
        amount as paid
    from booked
    qualify bool_and(plan is not null) over (partition by year)
)

select
    paid.year,
    paid.plan,
    paid.paid,
    due.by_scale,
    paid.paid / nullif(due.by_scale, 0) as ratio
from paid
left join due on paid.year = due.year and paid.plan is not distinct from due.plan
