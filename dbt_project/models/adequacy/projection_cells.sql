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

sides as (
    select 0 as side
    union all
    select 1 as side
),

-- Extended term that ends within a month is a mix of cover that stops before it and cover that runs through it.
pieces as (
    select
        a.is_closing,
        a.cohort,
        a.month,
        a.face,
        a.fund_earned,
        a.policies,
        a.fee,
        a.endowment,
        a.overdue_share,
        a.overdue_fee,
        a.covers,
        a.covers_before,
        a.sum_assured,
        a.sum_assured_before,
        a.premium,
        a.premium_before,
        a.fund,
        cast(coalesce(floor(a.cover_months) + s.side, 9999) as integer) as last_month,
        coalesce(abs(1 - s.side - a.cover_months + floor(a.cover_months)), 1) as weight,
        case when a.is_unpriced then a.sum_assured else 0 end as unpriced_sum,
        case when a.is_unpriced then a.sum_assured_before else 0 end as unpriced_sum_before,
        case
            when a.stays then 'stays'
            when a.is_altered then 'altered'
            when a.is_closing then 'new'
            else 'left'
        end as fate
    from alike as a
    cross join sides as s
    where s.side = 0 or a.cover_months > floor(a.cover_months)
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
        {{ quick_total('weight * (sum_assured - sum_assured_before)') }} as sum_assured_after,
        {{ quick_total('weight * sum_assured_before') }} as sum_assured_before,
        {{ quick_total('weight * (premium - premium_before)') }} as premium_after,
        {{ quick_total('weight * premium_before') }} as premium_before,
        {{ quick_total('weight * (unpriced_sum - unpriced_sum_before)') }} as unpriced_sum_after,
        {{ quick_total('weight * unpriced_sum_before') }} as unpriced_sum_before,
        {{ quick_total('weight * (covers - covers_before) * policies') }} as policies_after,
        {{ quick_total('weight * covers_before * policies') }} as policies_before,
        {{ quick_total('weight * (covers - covers_before) * fee') }} as fee_after,
        {{ quick_total('weight * covers_before * fee') }} as fee_before,
        {{ quick_total('weight * (covers - covers_before) * endowment') }} as endowment_after,
        {{ quick_total('weight * covers_before * endowment') }} as endowment_before,
        {{ quick_total('premium * overdue_share') }} as overdue_premium,
        {{ quick_total('unpriced_sum * overdue_share') }} as overdue_unpriced_sum,
        {{ quick_total('covers * overdue_fee') }} as overdue_fee,
        {{ quick_total('weight * fund') }} as fund
    from pieces
    group by is_closing, fate, cohort, month, face, fund_earned, last_month
)

select
    cells.is_closing,
    cells.fate,
    cells.cohort,
    cells.month,
    cells.face,
    cells.fund_earned,
    cells.last_month,
    cells.sum_assured_after,
    cells.sum_assured_before,
    cells.premium_after,
    cells.premium_before,
    cells.unpriced_sum_after,
    cells.unpriced_sum_before,
    cells.policies_after,
    cells.policies_before,
    cells.fee_after,
    cells.fee_before,
    cells.endowment_after,
    cells.endowment_before,
    cells.overdue_premium,
    cells.overdue_unpriced_sum,
    cells.overdue_fee,
    cells.fund,
    {{ projected_terms('c') }}
from cells
inner join {{ ref('projection_cohorts') }} as c on cells.cohort = c.cohort
