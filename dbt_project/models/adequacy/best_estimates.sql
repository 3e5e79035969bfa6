{{ config(materialized='table', schema='adequacy', alias='policies', tags='after_python') }}

select
    p.policy_id,
    p.plan,
    {{ total(
        'p.sum_assured * u.sum_assured + p.policies * u.policies + p.premium * u.premium'
        ~ ' + p.endowment * u.endowment + p.unpriced_sum * u.unpriced_sum + p.fee * u.fee + p.fund'
    ) }} as best_estimate
from {{ ref('projection_pieces') }} as p
inner join {{ source('staging', 'unit_values') }} as u
    on
        p.plan = u.plan
        and p.sex is not distinct from u.sex
        and p.smoker is not distinct from u.smoker
        and p.status = u.status
        and p.currency = u.currency
        and p.age = u.age
        and p.own_term = u.own_term
        and p.own_premium_term = u.own_premium_term
        and p.extra_mortality = u.extra_mortality
        and p.anniversary = u.anniversary
        and p.last_year = u.last_year
        and p.position = u.position
group by p.policy_id, p.plan
