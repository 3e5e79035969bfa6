{{ config(materialized='table', tags='per_policy') }}

with claims as (
    select
        c.policy_id,
        c.occurred,
        c.currency,
        {{ total('case when c.reported <= s.as_of and c.occurred > %s then c.amount end' % add_years('s.as_of', -2)) }}
            as recent_amount,
        {{ total('c.payable') }} as payable
    from {{ source('raw', 'claim_amounts') }} as c
    cross join {{ source('raw', 'settings') }} as s
    where exists (select 1 from {{ ref('cessions') }})
    group by c.policy_id, c.occurred, c.currency
)

-- A claim is ceded on the terms that its policy had on the day, or else on the first that are known.
select
    c.policy_id,
    c.occurred,
    c.currency,
    c.recent_amount,
    c.payable,
    coalesce(max(case when h.valid_from <= c.occurred then h.sequence end), min(h.sequence)) as sequence,
    coalesce(max_by(h.plan, case when h.valid_from <= c.occurred then h.sequence end), min_by(h.plan, h.sequence))
        as plan
from claims as c
left join {{ ref('policy_history') }} as h on c.policy_id = h.policy_id
where c.recent_amount > 0 or c.payable <> 0
group by c.policy_id, c.occurred, c.currency, c.recent_amount, c.payable
