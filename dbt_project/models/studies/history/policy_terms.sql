{% set policy = 'p.policy_id, p.issue_date, p.currency, p.paid_to, p.base_policy_id, ' ~ dimensions('p.') %}
{#- Most policies have no movement but their exit. Their one state needs no sorting, and is this. -#}
{% set first_state = {
    'sequence': '1',
    'event_date': 'p.issue_date',
    'known_on': 'p.issue_date',
    'movement': "'issue'",
    'status': "'active'",
    'plan': 'p.plan',
    'issue_age': 'p.issue_age',
    'sex': 'p.sex',
    'smoker': 'p.smoker',
    'frequency': 'p.frequency',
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
        coalesce({{ completed_years('p.issue_date', 'st.renewed_on') }}, 0) as years_before_term
    from {{ ref('policy_states') }} as st
    inner join {{ ref('known_policies') }} as p on st.policy_line = p.line
    where st.status in ('active', {{ conversions() }})
    union all
    select
        {{ policy }},
        {% for name in first_state.keys() | list + never -%}
        {{ first_state.get(name, 'null') }} as {{ name }},
        {% endfor -%}
        0 as years_before_term
    from {{ ref('known_policies') }} as p
    left join {{ ref('policy_events') }} as e on p.line = e.policy_line
    where coalesce(e.is_only_event, true)
),

planned as (
    select
        st.*,
        plans.ending,
        plans.premium_term,
        st.issue_age + st.years_before_term as age,
        {{ risk_class('st', 'plans') }} as risk_class,
        case
            when plans.fund_index is not null then make_date(year(st.issue_date), month(st.issue_date), 1)
        end as fund_month,
        coalesce(plans.coverage, 'death') = 'death' as covers_death,
        {{ completed_years('st.issue_date', 'st.converted_on') }} - st.years_before_term as years_at_conversion,
        -- Lifelong cover has no end, so that a life past the table is reported and not dropped.
        {{ anniversary(
            'st.issue_date', 'coalesce(st.years_before_term + plans.term, plans.to_age - st.issue_age)'
        ) }} as term_end
    from states as st
    left join {{ source('raw', 'plans') }} as plans on st.plan = plans.plan
)

select
    p.*,
    {{ anniversary('p.issue_date', 'p.years_before_term + coalesce(p.premium_term, f.premium_years)') }}
        as premium_end
from planned as p
left join {{ source('reserves', 'factors') }} as f on {{ same_cell('p', 'f', 1) }}
