{{ config(materialized='table', schema='reserves', tags='per_policy') }}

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
    {% for name in [
        'sum_assured', 'death_benefit', 'annual_premium', 'reserve', 'deferred_premium', 'booked_reserve',
        'expense_reserve', 'surrender_value', 'net_premium', 'unearned_premium', 'savings_fund', 'ceded_sum',
        'ceded_reserve', 'recoverable'
    ] -%}
    v.{{ name }} * v.exchange_rate as {{ name }},
    {% endfor -%}
    greatest(0, v.deferred_premium - v.reserve) * v.exchange_rate as floored_amount,
    (v.sum_assured - v.ceded_sum) * v.exchange_rate as retained_sum,
    v.share_ceded,
    v.overdue
from {{ ref('net_valuations') }} as v
left join group_policies as g on v.policy_number = g.policy_number
where v.point = 'closing' and v.reason is null
