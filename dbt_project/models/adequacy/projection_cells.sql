{{ config(materialized='table') }}

-- Extended term that ends within a month is a mix of cover that stops before it and cover that runs through it.
with pieces as (
    select
        *,
        cast(coalesce(floor(cover_months), 9999) as integer) as last_month,
        coalesce(1 - cover_months + floor(cover_months), 1) as weight
    from {{ ref('projection_points') }}
    union all
    select
        *,
        cast(floor(cover_months) + 1 as integer) as last_month,
        cover_months - floor(cover_months) as weight
    from {{ ref('projection_points') }}
    where cover_months > floor(cover_months)
)

select
    point,
    fate,
    {{ projection_key() | join(', ') }},
    last_month,
    {% for name, amount in {
        'sum_assured': 'sum_assured',
        'policies': 'policies',
        'premium': 'coalesce(premium, 0)',
        'unpriced_sum': 'case when premium is null then sum_assured else 0 end',
        'fee': 'fee',
        'endowment': 'endowment',
    }.items() -%}
    {{ total(amount ~ ' * weight * (1 - month_elapsed)') }} as {{ name }}_after,
    {{ total(amount ~ ' * weight * month_elapsed') }} as {{ name }}_before,
    {% endfor -%}
    {{ total('coalesce(premium, 0) * overdue_share') }} as overdue_premium,
    {{ total('case when premium is null then sum_assured * overdue_share else 0 end') }} as overdue_unpriced_sum,
    {{ total('overdue_fee') }} as overdue_fee,
    {{ total('fund * weight') }} as fund
from pieces
group by point, fate, {{ projection_key() | join(', ') }}, last_month
