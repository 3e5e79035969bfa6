-- Never stored whole. `policies` keeps the closing date's rows, and `period_valuations` the others.
with scaled as (
    select
        *,
        -- Per thousand: what the ordinary values are multiplied by, and the units held beside them.
        case
            when not has_fund then 1
            when is_paying then face
            when has_units then 0
            else price / conversion_price
        end as scale,
        case
            when not has_units then 0
            when is_paying then initial_fund * price / initial_price
            else 1000 * price / conversion_price
        end as fund,
        case
            when is_paying and by_receipt then net_premium * receipt_left
            else {{ ordinary_reserve('h') }}
        end as ordinary,
        {{ pure_endowment_reserve('h') }} as endowment_reserve,
        -- A variable policy's fund on the day, as a multiple of the ordinary reserve. This year's premium went in
        -- at a face of 1.
        case
            when has_units or not has_fund then null
            when not is_paying and is_fixed_when_paid_up then 1
            else (1 + fund_earned) / power(1 + interest, year_elapsed) * case
                when is_paying then face + (1 - face) * coalesce(net_premium / nullif(initial_reserve, 0), 0)
                else price / conversion_price
            end
        end as scale_on_the_day
    from {{ ref('valuation_factors') }}
),

valued as (
    select
        *,
        case when is_paying then annual_premium * receipt_left else 0 end as unearned_premium,
        case
            when is_short_term then case when is_paying then annual_premium * receipt_left * loss_ratio else 0 end
            else sum_assured / 1000 * (fund + scale * ordinary) + scale * coalesce(endowment_reserve, 0)
        end as reserve,
        case when is_paying and not by_receipt then sum_assured / 1000 * net_premium * year_unpaid else 0 end
            as deferred_premium
    from scaled
)

-- Amounts are in the policy's currency.
select
    policy_id,
    sequence,
    point,
    movement,
    moved_on,
    policy_number,
    plan,
    coverage,
    currency,
    exchange_rate,
    status,
    age,
    frequency,
    is_rider,
    has_base_policy,
    is_short_term,
    policy_year,
    year_elapsed,
    expiry_year,
    expiry_elapsed,
    overdue,
    sum_assured,
    death_rate,
    reserve,
    deferred_premium,
    case
        when is_paying and is_short_term then annual_premium
        when is_paying and premium_pattern > 0 then annual_premium * premium_pattern
        else 0
    end as annual_premium,
    loading is null and not is_paying as lacks_loading,
    case when is_paying then sum_assured / 1000 * net_premium end as net_premium,
    case when is_short_term then unearned_premium end as unearned_premium,
    -- Paid-up cover keeps the share of its reserve that the plan pays on surrender.
    case
        when is_short_term or status = 'extended_term' then 0
        when is_paying
            then sum_assured / 1000 * (fund + scale * {{ between(
                'initial_surrender_value', 'surrender_value', 'year_elapsed'
            ) }})
        when has_units then reserve
        else reserve * coalesce(least(1, surrender_value / case when terminal_reserve > 0 then terminal_reserve end), 0)
    end as surrender_value,
    greatest(0, reserve - deferred_premium) as booked_reserve,
    sum_assured / 1000 * case
        when is_short_term then 1000
        else fund + death_benefit * case when fund_floor and is_paying then greatest(scale, 1) else scale end
    end as death_benefit,
    -- For the projection: what the fund adds, at the day's price, to the reserve of an ordinary policy.
    case
        when has_units then sum_assured / 1000 * fund
        when has_fund
            then (scale_on_the_day - 1) * (
                sum_assured / 1000 * {{ ordinary_reserve('year_elapsed') }}
                + coalesce({{ pure_endowment_reserve('year_elapsed') }}, 0)
            )
        else 0
    end as passed_on,
    case
        when has_units then sum_assured / 1000 * fund
        when has_fund
            then greatest(0, scale_on_the_day * (
                sum_assured / 1000 * {{ ordinary_reserve('year_elapsed') }}
                + coalesce({{ pure_endowment_reserve('year_elapsed') }}, 0)
            ) - deferred_premium)
    end as savings_fund,
    case when has_units then face when has_fund then scale end as face,
    fund_earned,
    case when is_short_term then administration_loading * unearned_premium else coalesce(loading, 0) * greatest(0, case
        when has_unearned_loading
            then (1 + interest) * least(1, (1 - years_elapsed / unearned_years) / nullif(survival, 0))
        when is_paying then {{ between('initial_costs - initial_loadings', 'terminal_costs - terminal_loadings') }}
        else {{ between('initial_costs', 'terminal_costs') }}
    end) end as expense_reserve,
    case
        when plan is null then 'it has no plan'
        when is_outlived then 'the file shows it in force, but its cover has ended: check its term'
        when is_short_term then case when reserve is null then 'a short-term plan needs its premium' end
        when age is null then 'it has no issue age or birth date'
        when risk_class is null then 'its plan is valued by sex or smoker status, which it lacks'
        when net_premium is null and has_own_terms
            then 'its own term or premium term does not fit its plan or the table'
        when net_premium is null then 'its age is outside the plan''s ages, or it has outlived the table'
        when scale + fund is null then 'its fund''s index lacks a price for one of its anniversaries'
        when sum_assured is null and status <> 'paid_up' then 'it has no sum assured'
        when sum_assured is null then 'its paid-up row gives no sum, and the plan guarantees none'
        when status = 'extended_term' and has_units then 'a unit-linked plan has no extended term'
        when status = 'extended_term' and expiry_year is null
            then 'its extended-term row gives no expiry_date, and the plan guarantees none'
        when ordinary is null then 'its table leaves nobody alive at its age'
        when refunded_premium > 0 and is_paying and annual_premium is null
            then 'its refund on death needs its annual_premium'
        when loading is null and is_paying then 'its expense reserve needs its annual_premium'
    end as reason
from valued
