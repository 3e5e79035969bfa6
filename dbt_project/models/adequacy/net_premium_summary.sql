{{ config(materialized='table', schema='reserves', tags='after_python') }}

-- Each test is of the reserves before it: the deficiency is what the first three leave uncovered.
with held as (
    select
        plan,
        bool_or(is_short_term) as is_short_term,
        {{ total('booked_reserve') }} as mathematical,
        {{ total('expense_reserve') }} as expense
    from {{ ref('policies') }}
    group by plan
),

plans as (
    select
        h.plan,
        h.is_short_term,
        h.mathematical,
        h.expense,
        s.sufficiency_reserve as sufficiency,
        a.deficiency
    from held as h
    left join {{ source('adequacy', 'sufficiency_reserves') }} as s on h.plan = s.plan
    left join {{ source('adequacy', 'reserves') }} as a on h.plan = a.plan and a.scenario = 'base'
)

select
    unnest(['mathematical', 'expense']) as reserve,
    plan,
    null as triangle,
    unnest([mathematical, expense]) as amount
from plans
union all
select
    unnest(['sufficiency', 'deficiency']) as reserve,
    plan,
    null as triangle,
    unnest([sufficiency, deficiency]) as amount
from plans
where not is_short_term
union all
select
    'claims_payable' as reserve,
    null as plan,
    null as triangle,
    {{ total('amount') }} as amount
from {{ ref('payables') }}
having count(amount) > 0
union all
select
    'ibnr' as reserve,
    null as plan,
    triangle,
    ibnr as amount
from {{ source('reserves', 'ibnr_totals') }}
where booked
