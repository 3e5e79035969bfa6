{{ config(materialized='table', pre_hook="{{ join_as_written(true) }}", post_hook="{{ join_as_written(false) }}") }}

-- Few policies differ in their other amounts, so only the sum, the premium and the fund are added up one by one.
with alike as (
    select
        is_closing,
        stays,
        is_altered,
        cohort,
        month,
        face,
        fund_earned,
        cover_months,
        policies,
        fee,
        endowment,
        overdue_share,
        overdue_fee,
        premium is null as is_unpriced,
        count(*) as covers,
        {{ quick_total('month_elapsed') }} as covers_before,
        {{ quick_total('sum_assured') }} as sum_assured,
        {{ quick_total('sum_assured * month_elapsed') }} as sum_assured_before,
        coalesce({{ quick_total('premium') }}, 0) as premium,
        coalesce({{ quick_total('premium * month_elapsed') }}, 0) as premium_before,
        {{ quick_total('fund') }} as fund
    from {{ ref('projection_points') }}
    group by all
),

-- Extended term that ends within a month is a mix of cover that stops before it and cover that runs through it.
sides as (
    select
        *,
        {{ each_integer(0, 'case when cover_months > floor(cover_months) then 1 else 0 end') }} as side
    from alike
),

pieces as (
    select
        *,
        cast(coalesce(floor(cover_months) + side, 9999) as integer) as last_month,
        coalesce(abs(1 - side - cover_months + floor(cover_months)), 1) as weight,
        case when is_unpriced then sum_assured else 0 end as unpriced_sum,
        case when is_unpriced then sum_assured_before else 0 end as unpriced_sum_before,
        case
            when stays then 'stays'
            when is_altered then 'altered'
            when is_closing then 'new'
            else 'left'
        end as fate
    from sides
),

cells as (
    select
        is_closing,
        fate,
        cohort,
        month,
        face,
        fund_earned,
        last_month,
        {% for name in ['sum_assured', 'premium', 'unpriced_sum'] -%}
        {{ quick_total('weight * (' ~ name ~ ' - ' ~ name ~ '_before)') }} as {{ name }}_after,
        {{ quick_total('weight * ' ~ name ~ '_before') }} as {{ name }}_before,
        {% endfor -%}
        {% for name in ['policies', 'fee', 'endowment'] -%}
        {{ quick_total('weight * (covers - covers_before) * ' ~ name) }} as {{ name }}_after,
        {{ quick_total('weight * covers_before * ' ~ name) }} as {{ name }}_before,
        {% endfor -%}
        {{ quick_total('premium * overdue_share') }} as overdue_premium,
        {{ quick_total('unpriced_sum * overdue_share') }} as overdue_unpriced_sum,
        {{ quick_total('covers * overdue_fee') }} as overdue_fee,
        {{ quick_total('weight * fund') }} as fund
    from pieces
    group by is_closing, fate, cohort, month, face, fund_earned, last_month
)

select
    cells.*,
    {{ projected_terms('c') }}
from cells
inner join {{ ref('projection_cohorts') }} as c on cells.cohort = c.cohort
