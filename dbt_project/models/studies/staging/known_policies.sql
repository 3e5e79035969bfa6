{{ config(materialized='view' if target.type == 'duckdb' else 'table', tags='per_policy') }}

select
    p.policy_id,
    p.issue_date,
    p.plan,
    p.sex,
    p.smoker,
    p.sum_assured,
    p.annual_premium,
    p.paid_to,
    p.status,
    p.file,
    p.line,
    p.base_policy_id,
    {{ dimensions('p.') }},
    coalesce(p.issue_age, {{ age_at('p.birth_date', 'p.issue_date', 's.age_basis') }}) as issue_age,
    coalesce(upper(p.currency), plans.currency, s.currency) as currency,
    p.base_policy_id is not null or plans.coverage <> 'death' as is_rider,
    coalesce(p.frequency, 1) as frequency,
    case when p.exit_date <= s.as_of then p.exit_date end as exit_date
from {{ source('raw', 'policies') }} as p
cross join {{ source('raw', 'settings') }} as s
left join {{ source('raw', 'plans') }} as plans on p.plan = plans.plan
where p.issue_date <= s.as_of
