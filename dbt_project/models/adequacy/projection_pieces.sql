{{ config(materialized='view' if target.type == 'duckdb' else 'table', tags='per_policy') }}

{#- A policy's value is a weighted sum of values on anniversaries: just after its last, just before its next,
    and the unpaid part of this year's premium. Extended term that ends within a year is a mix of cover that
    stops before that year and cover that runs through it. -#}
with policies as (
    select
        *,
        status = 'active' as is_paying,
        {{ each_integer(1, "case when status = 'extended_term' then 5 else 3 end") }} as piece
    from {{ ref('valuations') }}
    inner join (select p.plan, p.policy_fee as plan_fee from {{ source('raw', 'plans') }} as p) using (plan)
    where point = 'closing' and reason is null and not is_short_term
),

weighted as (
    select
        *,
        case when piece = 3 then 'unpaid' when piece in (1, 4) then 'after' else 'before' end as position,
        case
            when piece = 3 then case when is_paying then year_unpaid else 0 end
            when policy_year = expiry_year and expiry_elapsed < 1
                then case when piece = 1 then expiry_elapsed - year_elapsed else 0 end
            else
                case when piece in (1, 4) then 1 - year_elapsed else year_elapsed end
                * case when piece > 3 then 1 - expiry_elapsed else coalesce(expiry_elapsed, 1) end
        end * exchange_rate as weight
    from policies
)

select
    policy_id,
    plan,
    sex,
    smoker,
    status,
    currency,
    age,
    coalesce(own_term, 0) as own_term,
    coalesce(own_premium_term, 0) as own_premium_term,
    extra_mortality,
    position,
    policy_year - case when position = 'before' then 0 else 1 end as anniversary,
    coalesce(expiry_year - case when piece > 3 then 1 else 0 end, 999) as last_year,
    case when piece = 3 then 0 else weight * projected_sum end as sum_assured,
    case when has_base_policy or piece = 3 then 0 else weight / exchange_rate end as policies,
    case when is_paying then weight * coalesce(stated_premium, 0) else 0 end as premium,
    case when is_paying and stated_premium is null then weight * sum_assured else 0 end as unpriced_sum,
    case when is_paying and piece <> 3 then weight * coalesce(policy_fee, plan_fee) else 0 end as fee,
    weight * endowment as endowment,
    case when piece = 1 then passed_on * exchange_rate else 0 end as fund
from weighted
where weight > 0 or piece = 1
