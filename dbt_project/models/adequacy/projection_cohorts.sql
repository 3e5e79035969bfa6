{{ config(materialized='table') }}

-- Each policy then carries one number in place of these columns, which is much quicker to group and join by.
with found as (
    select distinct {{ cohort_key() | join(', ') }}
    from {{ ref('policy_history') }}
)

select
    c.*,
    cast(row_number() over (order by c.{{ cohort_key() | join(', c.') }}) as integer) as cohort,
    c.status = 'active' as is_paying,
    c.status = 'extended_term' as is_extended,
    p.fund_floor,
    p.kind = 'unit_linked' as has_units,
    p.policy_fee * coalesce(fx.exchange_rate, 1) as plan_fee
from found as c
inner join {{ source('raw', 'plans') }} as p on c.plan = p.plan
left join {{ ref('exchange_rates') }} as fx on p.currency = fx.currency
where not c.is_short_term and c.plan <> 'unknown' and c.age is not null and c.risk_class is not null
