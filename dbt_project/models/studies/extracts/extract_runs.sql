{{ config(materialized='table', tags=['per_policy', 'before_python']) }}

{% set values = 'policy_id, book, issue_date, birth_date, status, exit_date, ' ~ cover_terms() %}

-- Most covers are the same in every extract, so grouping leaves few rows and sorts none.
with alike as (
    select
        {{ values }},
        min(number) as first_number,
        max(number) as last_number,
        count(*) as extracts
    from {{ ref('extract_rows') }}
    group by {{ values }}
),

-- The others leave and return, or change and change back. Only their rows are put in order.
interrupted as (
    select distinct policy_id
    from alike
    where extracts <> last_number - first_number + 1
),

ordered as (
    select
        {{ values }},
        number,
        number - row_number() over (partition by {{ values }} order by number) as run
    from {{ ref('extract_rows') }}
    where policy_id in (select i.policy_id from interrupted as i)
),

runs as (
    select
        {{ values }},
        first_number,
        last_number
    from alike
    where
        not exists (
            select 1 from interrupted as i
            where i.policy_id = alike.policy_id
        )
    union all
    select
        {{ values }},
        min(number) as first_number,
        max(number) as last_number
    from ordered
    group by {{ values }}, run
),

issued as (
    select
        r.*,
        d.extract_date,
        min(d.extract_date) over (partition by r.policy_id) as first_shown_on,
        first_value(r.issue_date) over (partition by r.policy_id order by r.first_number) as first_issue_date,
        first_value(r.issue_date) over (partition by r.policy_id order by r.first_number desc) as last_issue_date
    from runs as r
    inner join {{ ref('extract_dates') }} as d on r.book = d.book and r.first_number = d.number
),

-- The latest issue date corrects the others, unless it is only the start of a renewed term.
dated as (
    select
        *,
        case when last_issue_date <= first_shown_on then last_issue_date else first_issue_date end as issued_on
    from issued
)

select
    r.policy_id,
    r.book,
    r.first_number,
    r.last_number,
    r.extract_date,
    r.issued_on as issue_date,
    r.status,
    r.status in ('active', {{ conversions() }}) as in_force,
    r.exit_date,
    r.plan,
    coalesce(
        r.issue_age - greatest(0, {{ completed_years('r.issued_on', 'r.issue_date') }}),
        {{ age_at('r.birth_date', 'r.issued_on', 's.age_basis') }}
    ) as issue_age,
    r.sex,
    r.smoker,
    r.sum_assured,
    r.annual_premium,
    r.frequency,
    r.term,
    r.premium_term,
    r.expiry_date
from dated as r
cross join {{ source('raw', 'settings') }} as s
