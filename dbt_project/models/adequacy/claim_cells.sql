{{ config(materialized='table') }}

with claims as (
    select
        c.amount,
        year(c.occurred) as year,
        coalesce(c.plan, h.plan) as plan,
        coalesce(c.age, h.issue_age + {{ completed_years('h.issue_date', 'c.occurred') }}) as age,
        row_number() over (partition by c.position order by h.sequence desc) as recency
    from {{ source('raw', 'claim_amounts') }} as c
    cross join {{ source('raw', 'settings') }} as s
    left join {{ ref('policy_history') }} as h on c.policy_id = h.policy_id and c.occurred >= h.valid_from
    where c.reported <= s.as_of
)

select
    plan,
    year,
    age,
    {{ total('amount') }} as amount
from claims
where recency = 1
group by plan, year, age
