{{ config(materialized='table', schema='studies') }}

with given as (
    select
        i.*,
        coalesce(i.asset_class in (select c.asset_class from {{ source('raw', 'captive_assets') }} as c), false)
            as captive
    from {{ source('raw', 'investments') }} as i
),

classes as (
    select
        year,
        asset_class,
        captive,
        opening_assets,
        closing_assets,
        net_income
    from given
    where lower(asset_class) <> 'total'
    union all
    select
        year,
        'total' as asset_class,
        null as captive,
        sum(opening_assets) as opening_assets,
        sum(closing_assets) as closing_assets,
        sum(net_income) as net_income
    from given
    group by year
    union all
    select
        year,
        'total_without_captive' as asset_class,
        null as captive,
        sum(opening_assets) as opening_assets,
        sum(closing_assets) as closing_assets,
        sum(net_income) as net_income
    from given
    where not captive and exists (select 1 from {{ source('raw', 'captive_assets') }})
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
    year,
    asset_class,
    captive,
    opening_assets,
    closing_assets,
    net_income,
    inflation,
    hardy_yield,
    (1 + hardy_yield) / (1 + inflation) - 1 as real_yield
from yields
