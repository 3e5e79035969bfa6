{% set policy = 'p.policy_id, p.issue_date, p.currency, p.paid_to, p.base_policy_id, p.filed_in, p.is_rider, '
    ~ 'p.policy_number, p.certificate, p.observed_from, p.expiry_date as own_expiry, p.extra_mortality, '
    ~ 'p.policy_fee, p.ceded_share, p.status as filed_status, ' ~ dimensions('p.') %}
{#- Most policies have no movement but their exit. Their one state needs no sorting, and is this. -#}
{% set first_state = {
    'sequence': '1',
    'event_date': 'p.entered_on',
    'known_on': 'p.entry_known_on',
    'movement': 'p.entered_by',
    'status': "'active'",
    'plan': 'p.plan',
    'issue_age': 'p.issue_age',
    'sex': 'p.sex',
    'smoker': 'p.smoker',
    'frequency': 'p.frequency',
    'term': 'p.term',
    'premium_term': 'p.premium_term',
    'full_sum': 'p.sum_assured',
    'annual_premium': 'p.annual_premium',
    'next_date': 'e.event_date',
    'next_movement': 'e.movement',
    'next_known_on': 'e.known_on',
    'not_taken_on': "case when e.movement = 'not_taken' then e.known_on end",
} %}
{% set never = [
    'reduced_sum', 'converted_on', 'expiry_date', 'corrected_issue_age', 'corrected_sex', 'corrected_smoker',
    'reinstated_on'
] %}

with states as (
    select
        {{ policy }},
        {% for name in first_state.keys() | list + never -%}
        st.{{ name }},
        {% endfor -%}
        coalesce({{ completed_years('p.issue_date', 'st.renewed_on') }}, p.years_before_entry) as years_before_term
    from {{ ref('policy_states') }} as st
    inner join {{ ref('known_policies') }} as p on st.policy_line = p.policy_line
    where st.status in ('active', {{ conversions() }})
    union all
    select
        {{ policy }},
        {% for name in first_state.keys() | list + never -%}
        {{ first_state.get(name, 'null') }} as {{ name }},
        {% endfor -%}
        p.years_before_entry as years_before_term
    from {{ ref('known_policies') }} as p
    left join {{ ref('policy_events') }} as e on p.policy_line = e.policy_line
    where coalesce(e.is_only_event, true) and p.entry_status = 'active'
),

covered as (
    select
        st.*,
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
    from states as st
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
    *,
    issue_age + years_before_term as age,
    -- The key of its factors: its class, and its terms where they are not its plan's.
    rated_as || case
        when coalesce(own_term, own_premium_term) is null then ''
        else
            '/' || coalesce(cast(own_term as varchar(3)), '')
            || '/' || coalesce(cast(own_premium_term as varchar(3)), '')
    end as risk_class
from paying
