{{ config(materialized='table', schema='reserves') }}

with benefits as (
    select
        p.item,
        p.amount,
        coalesce(upper(p.currency), s.currency) as currency
    from {{ source('raw', 'payables') }} as p
    cross join {{ source('raw', 'settings') }} as s
    where p.due_date <= s.as_of and (p.paid_date is null or p.paid_date > s.as_of)
)

select
    'claims' as item,
    currency,
    {{ total('payable') }} as amount
from {{ source('raw', 'claim_amounts') }}
where payable is not null
group by currency
union all
select
    b.item,
    b.currency,
    {{ total('b.amount * fx.exchange_rate') }} as amount
from benefits as b
inner join {{ ref('exchange_rates') }} as fx on b.currency = fx.currency
group by b.item, b.currency
