-- The factors of a plan that refunds premiums on death refund net ones. A paying policy adds the rest of its own.
{% set beyond_net = "case when p.status = 'active' then 1000 * p.annual_premium / nullif(p.sum_assured, 0) end"
    ~ ' - f.refunded_premium' %}

with joined as (
    select
        p.*,
        {% for name in ['costs', 'loadings', 'discount', 'claims'] -%}
        f.initial_{{ name }},
        f.terminal_{{ name }},
        {% endfor -%}
        {% for name in ['initial_reserve', 'terminal_reserve', 'net_premium', 'death_benefit'] -%}
        f.{{ name }} + coalesce(({{ beyond_net }}) * f.refund_{{ name }}, 0) as {{ name }},
        {% endfor -%}
        f.refunded_premium,
        f.premium_pattern,
        f.death_rate,
        f.initial_single_premium,
        f.single_premium,
        f.maturity_discount,
        f.survival,
        f.initial_surrender_value,
        f.surrender_value,
        -- A single premium was paid at issue, whatever the frequency and paid_to say.
        case when f.premium_years = 1 and f.cover_years > 1 then 0 else p.unpaid_share end as year_unpaid,
        p.is_late and not coalesce(f.premium_years = 1 and f.cover_years > 1, false) as overdue,
        plans.loss_ratio,
        plans.administration_loading,
        plans.interest,
        case when p.plan = 'unknown' then 'death' else plans.coverage end as coverage,
        plans.valuation,
        coalesce(plans.fund_growth, plans.interest) as fund_growth,
        plans.fund_floor,
        plans.fund_paid_up,
        plans.expense_reserve as expense_method,
        upper(plans.fund_index) as fund_index,
        plans.kind = 'unit_linked' as has_units,
        plans.kind in ('unit_linked', 'variable_life') as has_fund,
        -- Lifelong cover is earned by the table's last age, a year before it ends.
        greatest(1, f.cover_years - case when coalesce(plans.term, plans.to_age) is null then 1 else 0 end)
            as unearned_years,
        case when plans.valuation = 'mean' then 0.5 else p.year_elapsed end as h,
        case when plans.administration_loading = 0 then 0 else plans.administration_loading * p.annual_premium end
            as loading,
        -- The value at issue of the cover that extended term leaves out. None is left past the table.
        coalesce({{ between('e.initial_claims', 'e.terminal_claims', 'p.expiry_elapsed') }}, 0) as unbought_claims
    from {{ ref('valuation_points') }} as p
    left join {{ source('raw', 'plans') }} as plans on p.plan = plans.plan
    left join {{ source('reserves', 'factors') }} as f on {{ same_cell('p', 'f', 'p.policy_year') }}
    left join {{ source('reserves', 'factors') }} as e on {{ same_cell('p', 'e', 'p.expiry_year') }}
)

{% set anniversary_priced_on = 'least(p.valued_on, '
    ~ add_days(add_months('p.fund_month', '12 * p.policy_year - 11'), -1) ~ ')' %}

-- Units move with their price from day to day. A variable face moves only on anniversaries,
-- which take the last price of their month.
select
    p.*,
    u.initial_price,
    u.initial_face / 1000 as face,
    u.initial_fund,
    case
        when p.has_fund then coalesce(now.value / anniversary.value, power(1 + p.fund_growth, p.year_elapsed)) - 1
    end as fund_earned,
    coalesce(fx.value, p.exchange_rate) as rate_on_the_day,
    coalesce(
        case when p.has_units then now.value end,
        u.initial_price * case when p.has_units then power(1 + p.fund_growth, p.year_elapsed) else 1 end
    ) as price,
    coalesce(
        case when p.has_units then earlier.value end,
        c.initial_price * case when p.has_units then power(1 + p.fund_growth, p.conversion_elapsed) else 1 end
    ) as conversion_price
from joined as p
left join {{ source('reserves', 'funds') }} as u on {{ same_fund('p', 'u', 'p.policy_year') }}
left join {{ source('reserves', 'funds') }} as c on {{ same_fund('p', 'c', 'p.years_at_conversion + 1') }}
left join {{ ref('index_periods') }} as fx on {{ quoted_on('fx', 'p.currency', 'p.valued_on') }}
left join {{ ref('index_periods') }} as now on {{ quoted_on('now', 'p.fund_index', 'p.valued_on') }}
left join {{ ref('index_periods') }} as earlier on {{ quoted_on('earlier', 'p.fund_index', 'p.converted_on') }}
left join {{ ref('index_periods') }} as anniversary
    on {{ quoted_on('anniversary', 'p.fund_index', anniversary_priced_on) }}
