{{ config(
    materialized='table', schema='reserves', tags='per_policy',
    pre_hook="{{ join_as_written(true) }}", post_hook="{{ join_as_written(false) }}"
) }}

with group_policies as (
    select policy_number
    from {{ ref('known_policies') }}
    where certificate is not null
    group by policy_number
    having min(certificate) <> max(certificate)
)

select
    v.policy_id,
    v.policy_number,
    case
        when v.has_base_policy then 'rider'
        when g.policy_number is not null then 'certificate'
        when v.is_rider then 'rider'
        else 'policy'
    end as counts_as,
    v.plan,
    v.coverage,
    v.is_short_term,
    v.currency,
    v.status,
    v.age,
    v.policy_year,
    v.frequency,
    v.death_rate,
    v.sum_assured * v.exchange_rate as sum_assured,
    v.death_benefit * v.exchange_rate as death_benefit,
    v.annual_premium * v.exchange_rate as annual_premium,
    v.reserve * v.exchange_rate as reserve,
    v.deferred_premium * v.exchange_rate as deferred_premium,
    v.booked_reserve * v.exchange_rate as booked_reserve,
    v.expense_reserve * v.exchange_rate as expense_reserve,
    v.surrender_value * v.exchange_rate as surrender_value,
    v.net_premium * v.exchange_rate as net_premium,
    v.unearned_premium * v.exchange_rate as unearned_premium,
    v.savings_fund * v.exchange_rate as savings_fund,
    v.ceded_sum * v.exchange_rate as ceded_sum,
    v.ceded_reserve * v.exchange_rate as ceded_reserve,
    v.recoverable * v.exchange_rate as recoverable,
    greatest(0, v.deferred_premium - v.reserve) * v.exchange_rate as floored_amount,
    (v.sum_assured - v.ceded_sum) * v.exchange_rate as retained_sum,
    v.share_ceded,
    v.overdue,
    v.sequence,
    v.exchange_rate,
    v.lacks_loading,
    -- For the projection, in the policy's currency.
    v.passed_on,
    v.face,
    v.fund_earned
from {{ ref('net_valuations') }} as v
left join group_policies as g on v.policy_number = g.policy_number
where v.point = 'closing' and v.reason is null
