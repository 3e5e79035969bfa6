{{ config(materialized='table') }}

select
    i.value,
    i.date as first_day,
    upper(i.index_name) as index_name,
    coalesce(lead(i.date) over (partition by i.index_name order by i.date), {{ add_days('s.as_of', 1) }}) as stop
from {{ source('raw', 'indices') }} as i
cross join {{ source('raw', 'settings') }} as s
where i.date <= s.as_of and upper(i.index_name) <> s.currency
