{{ config(materialized='table', tags=['per_policy', 'before_python']) }}

with spans as (
    select
        policy_id,
        book,
        min(issue_date) as issue_date,
        min(case when in_force then first_number end) as first_in_force,
        max(case when in_force then last_number end) as last_in_force,
        min(first_number) as first_listed
    from {{ ref('extract_runs') }}
    group by policy_id, book
)

select
    c.policy_id,
    c.book,
    c.issue_date,
    c.first_in_force,
    c.first_listed,
    -- The extract that it is missing from, if it has left for good.
    case
        when c.last_in_force is null then c.first_listed
        when c.last_in_force < d.last_number then c.last_in_force + 1
    end as gone_in,
    d.first_date,
    d.extract_date as last_shown_on,
    e.policy_number,
    e.certificate,
    e.base_policy_id,
    e.currency,
    e.paid_to,
    e.extra_mortality,
    e.policy_fee,
    e.ceded_sum / nullif(e.sum_assured, 0) as ceded_share,
    case when e.expiry_date > d.extract_date then e.expiry_date end as expiry_date,
    {{ dimensions('e.') }},
    e.file,
    e.line,
    e.position
from spans as c
inner join {{ ref('extract_dates') }} as d on c.book = d.book and coalesce(c.last_in_force, c.first_listed) = d.number
inner join {{ source('raw', 'extracts') }} as e on c.policy_id = e.policy_id and d.extract_date = e.extract_date
