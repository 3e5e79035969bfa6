{{ config(materialized='table', schema='reserves', tags='after_python') }}

select
    plan,
    risk_group,
    currency,
    {{ total('best_estimate') }} as best_estimate,
    {{ total('deviation') }} as deviation,
    {{ total('risk_margin') }} as risk_margin,
    {{ total('floor_added') }} as floor_added,
    {{ total('reserve') }} as reserve,
    {{ total('interest_effect') }} as interest_effect,
    {{ total('receivables') }} as receivables,
    {{ sparse_total('ceded') }} as ceded,
    {{ sparse_total('recoverable') }} as recoverable,
    {{ total('reserve') }} - {{ sparse_total('ceded') }} as retained,
    count(*) as policies
from {{ ref('technical_policies') }}
group by plan, risk_group, currency
