with covered as (
    select
        st.*,
        s.as_of,
        s.unknown_exits,
        plans.kind,
        plans.ending,
        plans.coverage,
        plans.renew_to_age,
        plans.pays_throughout,
        plans.premium_term as plan_premium_term,
        coalesce(plans.term, plans.to_age - st.issue_age) as plan_term,
        case when plans.term is null then 0 else st.years_before_term end as years_before_plan_term,
        {{ risk_class('st', 'plans') }} as rated_as,
        plans.fund_index is not null as has_fund_index,
        -- A term of 99 or more is for life. A rider's row may repeat the terms of its policy.
        case
            when plans.kind in ('renewable_term', 'short_term') or st.term not between 1 and 98 then null
            when plans.kind = 'double_endowment' then st.term
            when st.term <> coalesce(plans.term, plans.to_age - st.issue_age) then st.term
        end as own_term
    from {{ ref('covered_states') }} as st
    cross join {{ source('raw', 'settings') }} as s
    left join {{ source('raw', 'plans') }} as plans on st.plan = plans.plan
),

paying as (
    select
        *,
        case
            when kind in ('renewable_term', 'short_term') or coalesce(premium_term, 0) = 0 then null
            when premium_term = plan_premium_term then null
            when premium_term < least(coalesce(own_term, plan_term), 99) then premium_term
            when not pays_throughout then 99
        end as own_premium_term
    from covered
)

select
    policy_id,
    sequence,
    event_date,
    known_on,
    movement,
    status,
    next_date,
    next_movement,
    next_known_on,
    not_taken_on,
    reinstated_on,
    converted_on,
    issue_date,
    plan,
    issue_age,
    sex,
    smoker,
    corrected_issue_age,
    corrected_sex,
    corrected_smoker,
    annual_premium,
    frequency,
    currency,
    paid_to,
    base_policy_id,
    is_rider,
    policy_number,
    certificate,
    filed_in,
    filed_status,
    observed_from,
    extra_mortality,
    policy_fee,
    ceded_share,
    years_before_term,
    as_of,
    unknown_exits,
    kind,
    ending,
    renew_to_age,
    plan_term,
    own_term,
    own_premium_term,
    full_sum,
    reduced_sum,
    term,
    premium_term,
    expiry_date,
    own_expiry,
    coverage,
    plan_premium_term,
    years_before_plan_term,
    has_fund_index,
    rated_as,
    {{ dimensions() }},
    issue_age + years_before_term as age,
    -- The key of its factors: its class, and its terms where they are not its plan's.
    case
        when coalesce(own_term, own_premium_term) is null then rated_as
        else
            rated_as || '/' || coalesce(cast(own_term as varchar(3)), '')
            || '/' || coalesce(cast(own_premium_term as varchar(3)), '')
    end as risk_class
from paying
