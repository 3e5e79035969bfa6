{{ config(materialized='table', schema='reserves') }}

select
    'claims' as item,
    s.currency,
    {{ total('c.payable') }} as amount
from {{ source('raw', 'claim_amounts') }} as c
cross join {{ source('raw', 'settings') }} as s
where c.payable is not null
group by s.currency
