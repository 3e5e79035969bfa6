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
    {% for name, kept in [('total', 'true'), ('total_without_captive', 'not captive')] %}
    union all
    select
        year,
        '{{ name }}' as asset_class,
        null as captive,
        sum(opening_assets) as opening_assets,
        sum(closing_assets) as closing_assets,
        sum(net_income) as net_income
    from given
    where {{ kept }}{% if not loop.first %} and exists (select 1 from {{ source('raw', 'captive_assets') }}){% endif %}
    group by year
    {% endfor %}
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
