{{ config(materialized='table', schema='reserves', tags='per_policy') }}

with group_policies as (
    select policy_number as group_number
    from {{ ref('known_policies') }}
    where certificate is not null
    group by policy_number
    having min(certificate) <> max(certificate)
)

select
    policy_id,
    plan,
    coverage,
    currency,
    status,
    age,
    policy_year,
    death_rate,
    {% for name in [
        'sum_assured', 'death_benefit', 'annual_premium', 'reserve', 'deferred_premium', 'booked_reserve',
        'expense_reserve', 'surrender_value', 'net_premium', 'unearned_premium'
    ] -%}
    {{ name }} * exchange_rate as {{ name }},
    {% endfor -%}
    greatest(0, deferred_premium - reserve) * exchange_rate as floored_amount,
    overdue,
    policy_number,
    case
        when has_base_policy then 'rider'
        when group_number is not null then 'certificate'
        when is_rider then 'rider'
        else 'policy'
    end as counts_as,
    sum_assured * coalesce(ceded_share, 0) * exchange_rate as ceded_sum,
    is_short_term,
    frequency
from {{ ref('valuations') }}
left join group_policies on policy_number = group_number
where point = 'closing' and reason is null
