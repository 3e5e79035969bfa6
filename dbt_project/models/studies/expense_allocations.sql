{{ config(materialized='table') }}

select
    e.year,
    e.cost_center,
    r.function,
    r.driver,
    e.amount * r.share as cost
from {{ source('raw', 'expenses') }} as e
inner join {{ ref('study_years') }} as y on e.year = y.year
inner join {{ source('raw', 'expense_rules') }} as r on e.cost_center = r.cost_center
where r.share > 0
