{{ config(materialized='table', schema='studies') }}

with states as (
    select
        st.*,
        p.issue_date,
        p.currency,
        p.paid_to,
        p.has_base_policy,
        coalesce({{ completed_years('p.issue_date', 'st.renewed_on') }}, 0) as years_before_term
    from {{ ref('policy_states') }} as st
    inner join {{ ref('known_policies') }} as p on st.policy_id = p.policy_id
    where st.status in ('active', {{ conversions() }})
),

terms as (
    select
        st.*,
        coalesce(plans.coverage, 'death') = 'death' as covers_death,
        -- Lifelong cover has no end, so that a life past the table is reported and not dropped.
        {{ anniversary(
            'st.issue_date', 'coalesce(st.years_before_term + plans.term, plans.to_age - st.issue_age)'
        ) }} as cover_end,
        {{ anniversary('st.issue_date', 'st.years_before_term + plans.premium_term') }}
            as premium_end,
        case when plans.kind = 'term' then 'expiry' else 'maturity' end as term_ending
    from states as st
    left join {{ source('raw', 'plans') }} as plans on st.plan = plans.plan
)

select
    t.policy_id,
    t.sequence,
    t.event_date as valid_from,
    t.movement as opened_by,
    t.status,
    t.issue_date,
    t.plan,
    t.issue_age,
    t.sex,
    t.smoker,
    t.currency,
    fx.exchange_rate,
    t.full_sum,
    t.annual_premium,
    t.frequency,
    t.paid_to,
    t.has_base_policy,
    t.covers_death,
    t.is_taken,
    t.years_before_term,
    t.cover_end,
    t.premium_end,
    t.converted_on,
    case when t.cover_end is null or t.reinstated_on < t.cover_end then t.reinstated_on end as reinstated_on,
    case when t.cover_end <= coalesce(t.next_date, s.as_of) then t.cover_end else t.next_date end
        as valid_to,
    case when t.cover_end <= coalesce(t.next_date, s.as_of) then t.term_ending else t.next_movement end
        as ended_by,
    case t.status
        when 'active' then t.full_sum
        when 'paid_up' then t.reduced_sum
        else coalesce(t.reduced_sum, t.full_sum)
    end as sum_assured
from terms as t
cross join {{ source('raw', 'settings') }} as s
left join {{ ref('exchange_rates') }} as fx on t.currency = fx.currency
where t.cover_end is null or t.event_date < t.cover_end
