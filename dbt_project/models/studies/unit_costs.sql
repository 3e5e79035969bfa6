{{ config(materialized='table', schema='studies') }}

with costs as (
    select
        year,
        function,
        driver,
        cast(sum(cost) as double) as cost
    from {{ ref('expense_allocations') }}
    where
        function <> 'unallocated'
        and exists (select 1 from {{ ref('policy_history') }})
        -- The volumes of a year before the first extract are not known.
        and year in (
            select y.year from {{ ref('study_years') }} as y
            where y.is_observed
        )
    group by year, function, driver
),

measured as (
    select
        c.*,
        coalesce(
            case c.driver
                when 'policies' then d.policies
                when 'thousands' then d.thousands
                when 'premium' then d.premium
                when 'deaths' then d.deaths
            end,
            0
        ) as volume,
        case when c.driver = 'premium' then 1 else p.restatement end as restatement
    from costs as c
    left join {{ ref('expense_drivers') }} as d on c.year = d.year and c.function = d.function
    left join {{ ref('price_levels') }} as p on c.year = p.year
)

select
    year,
    function,
    driver,
    cost,
    volume,
    restatement,
    cost * coalesce(restatement, 1) / nullif(volume, 0) as unit_cost
from measured
