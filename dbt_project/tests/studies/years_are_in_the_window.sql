{{ config(meta={
    'description': 'A calendar year of the study lies outside the window.',
    'dagster': {'ref': {'name': 'mortality_detail'}}
}) }}

select
    m.plan,
    m.calendar_year,
    m.exposure
from {{ ref('mortality_detail') }} as m
cross join {{ source('raw', 'settings') }} as s
where m.calendar_year not between year(s.window_start) and year(s.as_of)
