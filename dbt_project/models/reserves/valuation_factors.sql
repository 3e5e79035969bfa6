with plans as (
    select
        plan,
        coverage,
        interest,
        loss_ratio,
        administration_loading,
        fund_floor,
        upper(fund_index) as fund_index,
        coalesce(fund_growth, interest) as fund_growth,
        valuation = 'mean' as is_mean,
        valuation = 'receipt' as by_receipt,
        expense_reserve = 'unearned' as has_unearned_loading,
        fund_paid_up <> 'variable' as is_fixed_when_paid_up,
        kind = 'unit_linked' as has_units,
        kind in ('unit_linked', 'variable_life') as has_fund,
        coalesce(term, to_age) is null as is_lifelong
    from {{ source('raw', 'plans') }}
),

-- The joins below hold their factors in memory, and a large catalogue has millions that no policy uses.
cells_in_use as (
    select distinct
        plan,
        risk_class,
        age
    from {{ ref('policy_history') }}
),

factors as (
    select f.*
    from {{ source('reserves', 'factors') }} as f
    inner join cells_in_use as c on f.plan = c.plan and f.risk_class = c.risk_class and f.age = c.age
),

recent_prices as (
    select
        i.index_name,
        i.first_day,
        i.stop,
        i.value
    from {{ ref('index_periods') }} as i
    inner join {{ source('raw', 'settings') }} as s on i.stop > s.opening_date
)

{% set anniversary_priced_on = 'case when p.fund_month is not null then least(p.valued_on, '
    ~ add_days(add_months('p.fund_month', '12 * p.policy_year - 11'), -1) ~ ') end' %}

select
    p.policy_id,
    p.sequence,
    p.point,
    p.movement,
    p.moved_on,
    p.policy_number,
    p.plan,
    p.risk_class,
    p.age,
    p.status,
    p.is_paying,
    p.currency,
    p.exchange_rate,
    p.frequency,
    p.is_rider,
    p.has_base_policy,
    p.is_short_term,
    p.has_own_terms,
    p.is_outlived,
    p.sum_assured,
    p.endowment,
    p.annual_premium,
    p.policy_year,
    p.years_elapsed,
    p.year_elapsed,
    p.receipt_left,
    p.expiry_year,
    p.expiry_elapsed,

    case when p.plan = 'unknown' then 'death' else plans.coverage end as coverage,
    plans.interest,
    plans.loss_ratio,
    plans.administration_loading,
    plans.by_receipt,
    plans.has_unearned_loading,
    plans.has_fund,
    plans.has_units,
    plans.fund_floor,
    plans.is_fixed_when_paid_up,
    case when plans.is_mean then 0.5 else p.year_elapsed end as h,
    case when plans.administration_loading = 0 then 0 else plans.administration_loading * p.annual_premium end
        as loading,

    {{ with_own_refund('initial_reserve') }} as initial_reserve,
    {{ with_own_refund('terminal_reserve') }} as terminal_reserve,
    {{ with_own_refund('net_premium') }} as net_premium,
    {{ with_own_refund('death_benefit') }} as death_benefit,
    f.refunded_premium,
    f.premium_pattern,
    f.death_rate,
    f.survival,
    f.initial_single_premium,
    f.single_premium,
    f.initial_surrender_value,
    f.surrender_value,
    f.initial_costs,
    f.terminal_costs,
    f.initial_loadings,
    f.terminal_loadings,
    f.initial_claims,
    f.terminal_claims,
    f.initial_discount,
    f.terminal_discount,
    f.maturity_discount,
    -- A single premium was paid at issue, whatever the frequency and paid_to say.
    case when f.premium_years = 1 and f.cover_years > 1 then 0 else p.unpaid_share end as year_unpaid,
    case when f.premium_years = 1 and f.cover_years > 1 then false else p.is_late end as overdue,
    -- Lifelong cover is earned by the table's last age, a year before it ends.
    greatest(1, f.cover_years - cast(plans.is_lifelong as integer)) as unearned_years,
    -- The value at issue of the cover that extended term leaves out. None is left past the table.
    case
        when p.expiry_year is null then 0
        else coalesce({{ between('e.initial_claims', 'e.terminal_claims', 'p.expiry_elapsed') }}, 0)
    end as unbought_claims,

    -- Units move with their price from day to day. A variable face moves only on anniversaries,
    -- which take the last price of their month.
    u.initial_price,
    u.initial_fund,
    u.initial_face / 1000 as face,
    case
        when plans.has_fund
            then coalesce(now.value / anniversary.value, power(1 + plans.fund_growth, p.year_elapsed)) - 1
    end as fund_earned,
    case
        when plans.has_units then coalesce(now.value, u.initial_price * power(1 + plans.fund_growth, p.year_elapsed))
        else u.initial_price
    end as price,
    case
        when plans.has_units
            then coalesce(earlier.value, c.initial_price * power(1 + plans.fund_growth, p.conversion_elapsed))
        else c.initial_price
    end as conversion_price
from {{ ref('valuation_points') }} as p
left join plans on p.plan = plans.plan
left join factors as e on {{ same_cell('p', 'e', 'p.expiry_year') }}
left join {{ source('reserves', 'funds') }} as u on {{ same_fund('p', 'u', 'p.policy_year') }}
left join {{ source('reserves', 'funds') }} as c on {{ same_fund('p', 'c', 'p.years_at_conversion + 1') }}
left join recent_prices as now on {{ quoted_on('now', 'plans.fund_index', 'p.valued_on') }}
left join {{ ref('index_periods') }} as anniversary
    on {{ quoted_on('anniversary', 'plans.fund_index', anniversary_priced_on) }}
left join {{ ref('index_periods') }} as earlier on {{ quoted_on('earlier', 'plans.fund_index', 'p.converted_on') }}
left join factors as f on {{ same_cell('p', 'f', 'p.policy_year') }}
