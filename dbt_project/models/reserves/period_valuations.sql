{{ config(
    materialized='table', tags='per_policy',
    pre_hook="{{ join_as_written(true) }}", post_hook="{{ join_as_written(false) }}"
) }}

-- Amounts are in the policy's currency. A policy that cannot be valued counts with its sums alone.
select
    v.policy_id,
    v.sequence,
    v.point,
    v.movement,
    v.moved_on,
    v.plan,
    v.currency,
    v.coverage,
    v.exchange_rate,
    case when v.point = 'end' then -1 else 1 end as sign,
    v.reason is null as is_valued,
    v.point = 'opening' and o.policy_id is null and not coalesce(s.has_previous_closing, false) as opens_the_report,
    coalesce(v.sum_assured, 0) as sum_assured,
    coalesce(case when v.reason is null then v.reserve end, 0) as reserve,
    coalesce(case when v.reason is null then v.booked_reserve end, 0) as booked_reserve,
    coalesce(case when v.reason is null then v.expense_reserve end, 0) as expense_reserve,
    coalesce(case when v.reason is null then v.annual_premium end, 0) as annual_premium,
    coalesce(v.ceded_sum, 0) as ceded_sum,
    case when v.reason is null then v.ceded_reserve else 0 end as ceded_reserve,
    -- What an exit would be paid.
    case when v.point = 'end' and v.reason is null then v.death_benefit end as death_benefit,
    case when v.point = 'end' and v.reason is null then v.surrender_value end as surrender_value
from {{ ref('net_valuations') }} as v
left join {{ ref('overruled_openings') }} as o on v.policy_id = o.policy_id
cross join {{ source('raw', 'settings') }} as s
where v.point <> 'closing'
