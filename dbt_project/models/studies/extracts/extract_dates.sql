{{ config(materialized='table', tags='before_python') }}

with days as (
    select distinct
        e.book,
        e.extract_date
    from {{ source('raw', 'extracts') }} as e
    inner join {{ source('raw', 'settings') }} as s on e.extract_date <= s.as_of
),

numbered as (
    select
        book,
        extract_date,
        row_number() over (partition by book order by extract_date) as number,
        lag(extract_date) over (partition by book order by extract_date) as previous_date,
        min(extract_date) over (partition by book) as first_date,
        count(*) over (partition by book) as last_number
    from days
)

select
    book,
    extract_date,
    number,
    previous_date,
    first_date,
    last_number,
    -- What happened on an unknown day since the extract before is dated half-way.
    {{ add_days('previous_date', 'cast(ceil(' ~ days_between('previous_date', 'extract_date') ~ ' / 2) as integer)') }}
        as half_way
from numbered
