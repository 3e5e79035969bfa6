{{ config(materialized='table') }}

with prices as (
    select
        i.date,
        i.value,
        year(i.date) as year,
        first_value(i.value) over (order by i.date desc) as latest,
        first_value(i.value) over (partition by year(i.date) order by i.date desc) as closing
    from {{ source('raw', 'indices') }} as i
    inner join {{ source('raw', 'settings') }} as s on i.index_name = s.price_index
    where i.date <= s.as_of
),

years as (
    select
        year,
        max(closing) as december,
        max(latest) / avg(value) as restatement,
        max(latest) / max(closing) as closing_restatement
    from prices
    where year < (select year({{ add_days('s.as_of', 1) }}) from {{ source('raw', 'settings') }} as s)
    group by year
    having month(max(date)) = 12
)

select
    years.year,
    years.restatement,
    years.closing_restatement,
    years.december / previous.december - 1 as inflation
from years
left join years as previous on years.year = previous.year + 1
