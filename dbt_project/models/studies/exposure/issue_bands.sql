-- The policies of a band were issued in one year, and none of these days ever falls between their anniversaries.
-- So their policy years are alike, but for being a few days later than those of the band's first date.
with exclusions as (
    select
        day,
        is_excluded <> lag(is_excluded) over (order by day) as is_edge
    from {{ source('raw', 'study_days') }}
),

edges as (
    select window_start as day from {{ ref('study_windows') }}
    union all
    select {{ add_days('window_start', 1) }} as day from {{ ref('study_windows') }}
    union all
    select window_stop as day from {{ ref('study_windows') }}
    union all
    select complete_before as day from {{ ref('study_windows') }}
    union all
    select lately_from as day from {{ ref('study_windows') }}
    union all
    select day from exclusions
    where is_edge
),

-- Issues of 1 January and of 29 February have policy years like no others.
cuts as (
    select 100 * month(day) + day(day) as month_and_day from edges
    union distinct
    select 101 as month_and_day
    union distinct
    select 102 as month_and_day
    union distinct
    select 229 as month_and_day
    union distinct
    select 301 as month_and_day
),

issue_dates as (
    select distinct issue_date from {{ ref('policy_history') }}
),

seasons as (
    select
        d.issue_date,
        max(c.month_and_day) as season
    from issue_dates as d
    inner join cuts as c on 100 * month(d.issue_date) + day(d.issue_date) >= c.month_and_day
    group by d.issue_date
)

select
    issue_date,
    min(issue_date) over (partition by year(issue_date), season) as band
from seasons
