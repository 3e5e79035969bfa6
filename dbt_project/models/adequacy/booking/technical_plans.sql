{{ config(materialized='table', schema='reserves', tags='after_python') }}

select
    plan,
    risk_group,
    currency,
    {% for name in [
        'best_estimate', 'deviation', 'risk_margin', 'floor_added', 'reserve', 'interest_effect', 'receivables'
    ] -%}
    {{ total(name) }} as {{ name }},
    {% endfor -%}
    {{ sparse_total('ceded') }} as ceded,
    {{ sparse_total('recoverable') }} as recoverable,
    {{ total('reserve') }} - {{ sparse_total('ceded') }} as retained,
    count(*) as policies
from {{ ref('technical_policies') }}
group by plan, risk_group, currency
