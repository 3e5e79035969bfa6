{{ config(materialized='table', tags='after_python') }}

with covers as (
    select
        r.policy_id,
        r.plan,
        r.currency,
        r.is_short_term,
        r.unearned_premium,
        r.surrender_value,
        r.savings_fund,
        p.kind,
        p.loss_ratio,
        p.administration_loading,
        p.term,
        p.to_age,
        r.coverage <> 'death' or r.counts_as = 'rider' as is_rider,
        r.ceded_reserve as ceded,
        r.recoverable,
        1 - r.share_ceded as share_retained
    from {{ ref('policies') }} as r
    inner join {{ source('raw', 'plans') }} as p on r.plan = p.plan
    where exists (select 1 from {{ source('staging', 'booking_terms') }})
),

-- A cell whose cover has run out has no unit values, and is worth nothing.
projected as (
    select
        p.policy_id,
        p.best_estimate as with_receivables,
        p.own_term,
        p.age,
        coalesce(u.duration, 0) as duration,
        {{ policy_value('p.premium', 'booked_') }} + p.fund * p.exchange_rate as booked,
        {{ policy_value('p.premium', 'loaded_') }} + p.fund * p.exchange_rate as loaded,
        {{ policy_value('p.premium', 'technical_') }} + p.fund * p.exchange_rate as technical
    from {{ ref('best_estimates') }} as p
    {{ join_unit_values(source('staging', 'booking_values')) }}
    where exists (select 1 from {{ source('staging', 'booking_terms') }})
),

joined as (
    select
        c.*,
        p.booked,
        p.loaded,
        p.technical,
        p.with_receivables,
        s.loaded_loss_ratio,
        coalesce(p.duration, s.duration) as duration,
        coalesce(nullif(p.own_term, 0), c.term, c.to_age - p.age) as years,
        c.unearned_premium * (c.loss_ratio + c.administration_loading) as short_term
    from covers as c
    left join projected as p on c.policy_id = p.policy_id
    left join {{ source('staging', 'short_term_risks') }} as s on c.plan = s.plan and c.currency = s.currency
)

select
    policy_id,
    plan,
    currency,
    duration,
    surrender_value,
    savings_fund,
    ceded,
    recoverable,
    case
        when is_short_term then 'short_term'
        when kind like 'annuity%' then 'annuity'
        when is_rider then 'rider'
        when kind = 'whole_life' or (years is null and kind <> 'double_endowment') then 'whole_life'
        else
            case when kind in ('term', 'renewable_term', 'variable_life') then 'term' else 'endowment' end
            || case when years <= 10 then '_up_to_10' else '_over_10' end
    end as risk_group,
    case when is_short_term then short_term else booked end as best_estimate,
    case when is_short_term then short_term else technical end as at_technical_rate,
    case when is_short_term then 0 else booked - with_receivables end as receivables,
    share_retained
    * case when is_short_term then unearned_premium * (loaded_loss_ratio - loss_ratio) else loaded - booked end
        as deviation
from joined
