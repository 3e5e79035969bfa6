with dated as (
    select
        i.value as exchange_rate,
        upper(i.index_name) as currency,
        row_number() over (partition by i.index_name order by i.date desc) as recency
    from {{ source('raw', 'indices') }} as i
    cross join {{ source('raw', 'settings') }} as s
    where i.date <= s.as_of and upper(i.index_name) <> s.currency
)

select
    currency,
    exchange_rate
from dated
where recency = 1
union all
select
    currency,
    1.0 as exchange_rate
from {{ source('raw', 'settings') }}
