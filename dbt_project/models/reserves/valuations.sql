{{ config(materialized='table') }}

with factors as (
    select
        *,
        max(policy_year) over (partition by plan, age) as cover_years
    from {{ source('reserves', 'factors') }}
),

joined as (
    select
        p.*,
        f.net_premium,
        {% for name in ['reserve', 'costs', 'loadings'] -%}
        f.initial_{{ name }},
        f.terminal_{{ name }},
        {% endfor -%}
        f.initial_single_premium,
        f.single_premium as terminal_single_premium,
        f.survival,
        plans.interest,
        plans.expense_reserve as expense_method,
        p.status = 'active' as is_paying,
        -- Whole life is earned by the table's last age, a year before its cover ends.
        greatest(1, f.cover_years - case when plans.kind = 'whole_life' then 1 else 0 end) as unearned_years,
        case when plans.valuation = 'mean' then 0.5 else p.year_elapsed end as h,
        case when plans.administration_loading = 0 then 0 else plans.administration_loading * p.annual_premium end
            as loading,
        coalesce(
            p.sum_assured,
            p.full_sum * case when p.converted_when_fully_paid then 1 else nullif(guaranteed.paid_up_sum, 0) / 1000 end
        ) as cover
    from {{ ref('in_force') }} as p
    left join {{ source('raw', 'plans') }} as plans on p.plan = plans.plan
    left join factors as f on p.plan = f.plan and p.age = f.age and p.policy_year = f.policy_year
    left join factors as guaranteed
        on p.plan = guaranteed.plan and p.age = guaranteed.age and p.years_at_conversion = guaranteed.policy_year
)

select
    policy_id,
    plan,
    status,
    age,
    policy_year,
    overdue,
    cover as sum_assured,
    cover / 1000 * case
        when is_paying then initial_reserve * (1 - h) + terminal_reserve * h
        else initial_single_premium * (1 - h) + terminal_single_premium * h
    end as reserve,
    case when is_paying then cover / 1000 * net_premium * year_unpaid else 0 end as deferred_premium,
    loading * greatest(0, case
        when expense_method = 'unearned'
            then (1 + interest) * least(1, (1 - years_elapsed / unearned_years) / nullif(survival, 0))
        when is_paying
            then (initial_costs - initial_loadings) * (1 - h) + (terminal_costs - terminal_loadings) * h
        else initial_costs * (1 - h) + terminal_costs * h
    end) as expense_reserve,
    case
        when plan is null then 'it has no plan'
        when age is null then 'it has no issue age or birth date'
        when status = 'extended_term' then 'extended-term cover is not valued'
        when net_premium is null then 'its age is outside the plan''s ages, or it has outlived the table'
        when cover is null and is_paying then 'it has no sum assured'
        when cover is null then 'its paid-up row gives no sum, and the plan guarantees none'
        when loading is null then 'its expense reserve needs its annual_premium'
    end as reason
from joined
