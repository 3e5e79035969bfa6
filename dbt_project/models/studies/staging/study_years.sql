{{ config(materialized='table') }}

with years as (
    select
        {{ each_integer('year(window_start)', 'year(' ~ add_days('as_of', 1) ~ ') - 1') }} as year,
        observed_from
    from {{ source('raw', 'settings') }}
)

select
    year,
    make_date(cast(year as integer), 1, 1) as year_start,
    make_date(cast(year as integer) + 1, 1, 1) as year_end,
    coalesce(observed_from <= make_date(cast(year as integer), 1, 1), true) as is_observed
from years
