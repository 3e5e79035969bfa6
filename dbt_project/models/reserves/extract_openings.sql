{{ config(materialized='table', tags='per_policy') }}

-- An extract has no reserves, so the history's are scaled to its sums.
select
    x.policy_id,
    x.plan,
    p.currency,
    case when x.plan = r.plan then r.coverage else coalesce(plans.coverage, 'death') end as coverage,
    coalesce(x.sum_assured * coalesce(fx.value, now.exchange_rate), r.sum_assured, 0) as sum_assured,
    coalesce(r.reserve * coalesce(x.sum_assured / nullif(r.own_sum, 0), 1), 0) as reserve,
    coalesce(r.booked_reserve * coalesce(x.sum_assured / nullif(r.own_sum, 0), 1), 0) as booked_reserve,
    coalesce(r.expense_reserve * coalesce(x.sum_assured / nullif(r.own_sum, 0), 1), 0) as expense_reserve,
    coalesce(r.annual_premium * coalesce(x.sum_assured / nullif(r.own_sum, 0), 1), 0) as annual_premium,
    coalesce(r.ceded_sum * coalesce(x.sum_assured / nullif(r.own_sum, 0), 1), 0) as ceded_sum,
    coalesce(r.ceded_reserve * coalesce(x.sum_assured / nullif(r.own_sum, 0), 1), 0) as ceded_reserve,
    1 as policies
from {{ ref('extracted_in_force') }} as x
cross join {{ source('raw', 'settings') }} as s
inner join {{ ref('known_policies') }} as p on x.policy_id = p.policy_id
left join {{ ref('recomputed_openings') }} as r on x.policy_id = r.policy_id
left join {{ source('raw', 'plans') }} as plans on x.plan = plans.plan
left join {{ ref('index_periods') }} as fx on {{ quoted_on('fx', 'p.currency', 's.opening_date') }}
left join {{ ref('exchange_rates') }} as now on p.currency = now.currency
where x.is_opening and not coalesce(s.has_previous_closing, false)
