{{ config(
    materialized='table', tags='per_policy',
    pre_hook="{{ join_as_written(true) }}", post_hook="{{ join_as_written(false) }}"
) }}

with points as (
    select
        v.policy_id,
        v.sequence,
        v.point,
        v.plan,
        v.currency,
        v.exchange_rate,
        v.age,
        v.policy_year,
        v.is_short_term,
        v.death_rate,
        v.death_benefit,
        v.reserve,
        v.reason,
        c.treaty,
        c.share,
        t.mortality_table,
        t.default_probability,
        coalesce(t.multiplier, 1) as multiplier,
        -- The premium ceded is paid in advance: to its next due date, or to the end of extended term.
        greatest(0, least(
            1,
            (floor(v.year_elapsed * coalesce(t.frequency, 1)) + 1) / coalesce(t.frequency, 1),
            case when v.status = 'extended_term' and v.policy_year = v.expiry_year then v.expiry_elapsed end
        ) - v.year_elapsed) as unearned_years
    from {{ ref('valuations') }} as v
    inner join {{ ref('cessions') }} as c on v.policy_id = c.policy_id and v.sequence = c.sequence
    left join {{ source('raw', 'treaties') }} as t on c.treaty = t.treaty
    where c.share > 0
),

ultimate_rates as (
    select * from {{ source('raw', 'mortality_tables') }}
    where policy_year is null
),

rated as (
    select
        p.*,
        greatest(0, p.death_benefit - p.reserve) as at_risk,
        case when p.mortality_table is null then p.death_rate else coalesce(s.qx, u.qx) end as table_rate
    from points as p
    left join {{ source('raw', 'mortality_tables') }} as s
        on p.mortality_table = s.mortality_table and p.age = s.age and p.policy_year = s.policy_year
    left join ultimate_rates as u on p.mortality_table = u.mortality_table and p.age + p.policy_year - 1 = u.age
)

-- Amounts are in the policy's currency. The reserve of short-term cover is its unearned premium times its loss ratio.
select
    policy_id,
    sequence,
    point,
    treaty,
    plan,
    currency,
    exchange_rate,
    share,
    at_risk,
    default_probability,
    age + policy_year - 1 as attained_age,
    reason is null as is_valued,
    reason is null and not is_short_term and at_risk > 0 and table_rate is null as lacks_rate,
    share * case
        when reason is not null then 0
        when is_short_term then reserve
        else at_risk * least(1, multiplier * coalesce(table_rate, 0)) * unearned_years
    end as ceded_reserve
from rated
