{{ config(materialized='view' if target.type == 'duckdb' else 'table', tags=['per_policy', 'before_python']) }}

select
    e.policy_id,
    e.book,
    d.number,
    e.issue_date,
    e.birth_date,
    e.plan,
    e.issue_age,
    e.sex,
    e.smoker,
    e.sum_assured,
    e.annual_premium,
    e.frequency,
    e.term,
    e.premium_term,
    e.exit_date,
    coalesce(e.status, 'active') as status,
    case when e.status = 'extended_term' then e.expiry_date end as expiry_date
from {{ source('raw', 'extracts') }} as e
inner join {{ ref('extract_dates') }} as d on e.book = d.book and e.extract_date = d.extract_date
