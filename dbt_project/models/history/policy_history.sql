{{ config(materialized='table', schema='studies') }}

{% set reaches_end = 't.cover_end <= coalesce(t.next_date, s.as_of)' %}

with terms as (
    select
        t.*,
        c.endowment,
        c.expiry_date as extended_to,
        case when t.status = 'active' then t.full_sum else c.sum_assured end as sum_assured,
        least(t.term_end, c.expiry_date) as cover_end,
        case when t.status = 'extended_term' and c.endowment = 0 then 'expiry' else t.ending end as term_ending
    from {{ ref('policy_terms') }} as t
    left join {{ ref('policy_conversions') }} as c on t.policy_id = c.policy_id and t.sequence = c.sequence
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
    t.sum_assured,
    t.endowment,
    t.annual_premium,
    t.frequency,
    t.paid_to,
    t.covers_death,
    t.is_taken,
    t.age,
    t.risk_class,
    t.fund_month,
    t.years_before_term,
    t.years_at_conversion,
    t.cover_end,
    t.premium_end,
    t.converted_on,
    t.extended_to,
    t.base_policy_id is not null as has_base_policy,
    case when t.term_end is null or t.reinstated_on < t.term_end then t.reinstated_on end as reinstated_on,
    case when {{ reaches_end }} then t.cover_end else t.next_date end as valid_to,
    case when {{ reaches_end }} then t.term_ending else t.next_movement end as ended_by
from terms as t
cross join {{ source('raw', 'settings') }} as s
left join {{ ref('exchange_rates') }} as fx on t.currency = fx.currency
where t.cover_end is null or t.event_date < t.cover_end
