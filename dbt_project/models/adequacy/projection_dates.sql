{{ config(materialized='table') }}

with days as (
    select
        s.as_of,
        (select max(p.as_of) from {{ source('raw', 'previous_best_estimates') }} as p) as previous_as_of
    from {{ source('raw', 'settings') }} as s
    where s.values_policies
),

points as (
    select
        true as is_closing,
        as_of as valued_on,
        previous_as_of
    from days
    union all
    select
        false as is_closing,
        previous_as_of as valued_on,
        previous_as_of
    from days
    where previous_as_of is not null
),

-- Adding months to a date is slow, so it is done once for each issue date.
issue_dates as (
    select distinct issue_date from {{ ref('policy_history') }}
),

counted as (
    select
        i.issue_date,
        p.is_closing,
        p.valued_on,
        p.previous_as_of,
        {{ completed_months('i.issue_date', 'p.valued_on') }} as months
    from issue_dates as i
    cross join points as p
)

select
    issue_date,
    is_closing,
    valued_on,
    previous_as_of,
    months,
    {{ month_elapsed('issue_date', 'months', 'valued_on') }} as month_elapsed
from counted
