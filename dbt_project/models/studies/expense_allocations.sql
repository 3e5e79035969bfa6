{{ config(materialized='table', schema='studies') }}

{% set cents = 'decimal(18, 2)' %}

select
    e.year,
    e.cost_center,
    r.function,
    r.driver,
    cast(round(e.amount * r.share_through, 2) as {{ cents }})
    - cast(round(e.amount * r.share_before, 2) as {{ cents }}) as cost
from {{ source('raw', 'expenses') }} as e
inner join {{ ref('study_years') }} as y on e.year = y.year
inner join {{ source('raw', 'expense_rules') }} as r on e.cost_center = r.cost_center
where r.share_through > r.share_before
