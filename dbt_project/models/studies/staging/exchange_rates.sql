select
    i.index_name as currency,
    i.value as exchange_rate
from {{ ref('index_periods') }} as i
cross join {{ source('raw', 'settings') }} as s
where i.stop > s.as_of
union all
select
    currency,
    1.0 as exchange_rate
from {{ source('raw', 'settings') }}
