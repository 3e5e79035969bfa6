{{ config(materialized='table', schema='studies') }}

with classes as (
    select
        year,
        asset_class,
        opening_assets,
        closing_assets,
        net_income
    from {{ source('raw', 'investments') }}
    where lower(asset_class) <> 'total'
    union all
    select
        year,
        'total' as asset_class,
        sum(opening_assets) as opening_assets,
        sum(closing_assets) as closing_assets,
        sum(net_income) as net_income
    from {{ source('raw', 'investments') }}
    group by year
),

yields as (
    select
        c.*,
        p.inflation,
        2 * c.net_income / nullif(c.opening_assets + c.closing_assets - c.net_income, 0) as hardy_yield
    from classes as c
    inner join {{ ref('study_years') }} as y on c.year = y.year
    left join {{ ref('price_levels') }} as p on c.year = p.year
)

select
    *,
    (1 + hardy_yield) / (1 + inflation) - 1 as real_yield
from yields
