-- What was recorded on the opening date: the close kept for that day, or else that day's extract.
with ceded_openings as (
    select
        policy_id,
        sum_assured * exchange_rate as sum_assured,
        ceded_sum * exchange_rate as ceded_sum,
        ceded_reserve * exchange_rate as ceded_reserve
    from {{ ref('period_valuations') }}
    where point = 'opening' and (ceded_sum > 0 or ceded_reserve > 0)
)

-- A close from before reinsurance kept no ceded figures, so the history's are scaled to its sums.
select
    k.policy_id,
    k.plan,
    k.currency,
    k.coverage,
    k.sum_assured,
    k.reserve,
    k.booked_reserve,
    k.expense_reserve,
    k.annual_premium,
    coalesce(k.ceded_sum, r.ceded_sum * coalesce(k.sum_assured / nullif(r.sum_assured, 0), 1), 0) as ceded_sum,
    coalesce(k.ceded_reserve, r.ceded_reserve * coalesce(k.sum_assured / nullif(r.sum_assured, 0), 1), 0)
        as ceded_reserve,
    k.policies
from {{ source('raw', 'previous_closing') }} as k
inner join {{ source('raw', 'settings') }} as s on s.values_policies
left join ceded_openings as r on k.policy_id = r.policy_id

union all

select
    policy_id,
    plan,
    currency,
    coverage,
    sum_assured,
    reserve,
    booked_reserve,
    expense_reserve,
    annual_premium,
    ceded_sum,
    ceded_reserve,
    policies
from {{ ref('extract_openings') }}
