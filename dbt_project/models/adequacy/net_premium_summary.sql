{{ config(materialized='table', schema='reserves', tags='after_python') }}

-- Each test is of the reserves before it: the deficiency is what the first three leave uncovered.
with held as (
    select
        plan,
        bool_or(is_short_term) as is_short_term,
        {{ total('booked_reserve') }} as mathematical,
        {{ total('expense_reserve') }} as expense,
        {{ sparse_total('ceded_reserve') }} as ceded,
        {{ sparse_total('recoverable') }} as recoverable
    from {{ ref('policies') }}
    group by plan
),

plans as (
    select
        h.plan,
        h.is_short_term,
        h.mathematical,
        h.expense,
        h.ceded,
        h.recoverable,
        s.sufficiency_reserve as sufficiency,
        a.deficiency
    from held as h
    left join {{ source('adequacy', 'sufficiency_reserves') }} as s on h.plan = s.plan
    left join {{ source('adequacy', 'reserves') }} as a on h.plan = a.plan and a.scenario = 'base'
),

reserve_lines as (
    select
        unnest(['mathematical', 'expense']) as reserve,
        plan,
        null as triangle,
        unnest([mathematical, expense]) as amount,
        unnest([ceded, 0]) as ceded,
        unnest([recoverable, 0]) as recoverable
    from plans
    union all
    select
        unnest(['sufficiency', 'deficiency']) as reserve,
        plan,
        null as triangle,
        unnest([sufficiency, deficiency]) as amount,
        0 as ceded,
        0 as recoverable
    from plans
    where not is_short_term
    union all
    select
        'claims_payable' as reserve,
        null as plan,
        null as triangle,
        {{ total('amount') }} as amount,
        (select {{ sparse_total('c.ceded') }} from {{ ref('ceded_claims') }} as c) as ceded,
        (select {{ sparse_total('c.recoverable') }} from {{ ref('ceded_claims') }} as c) as recoverable
    from {{ ref('payables') }}
    having count(amount) > 0
    union all
    select
        'ibnr' as reserve,
        null as plan,
        i.triangle,
        i.ibnr as amount,
        coalesce(i.ibnr * s.share, 0) as ceded,
        coalesce(i.ibnr * s.recoverable_share, 0) as recoverable
    from {{ source('reserves', 'ibnr_totals') }} as i
    left join {{ ref('triangle_shares') }} as s on i.triangle = s.triangle
    where i.booked
)

select
    *,
    amount - ceded as retained
from reserve_lines
