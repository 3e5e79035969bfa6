{{ config(
    materialized='table', schema='studies', tags='per_policy',
    pre_hook="{{ join_as_written(true) }}", post_hook="{{ join_as_written(false) }}"
) }}

with ends as (
    select
        t.*,
        least(t.term_end, t.extended_to) as due_end,
        -- Cover that the file shows in force and paid past its end goes on, and cannot be valued.
        coalesce(
            t.next_date is null
            and least(t.term_end, t.extended_to) <= t.as_of
            and (t.filed_in = 'extracts' or (
                t.status = 'active' and coalesce(t.filed_status, 'active') = 'active' and t.paid_to > t.term_end
            )),
            false
        ) as is_outlived,
        -- A cover that left the extracts as its last term ran out needs no other cause.
        t.next_movement = 'unknown' and (t.kind <> 'renewable_term' or t.age + 2 * t.plan_term > t.renew_to_age)
            as may_have_expired
    from {{ ref('policy_terms') }} as t
),

terms as (
    select
        *,
        case when not is_outlived then due_end end as cover_end,
        case when status = 'extended_term' and endowment = 0 then 'expiry' else ending end as term_ending,
        not is_outlived and coalesce(
            due_end <= case when may_have_expired then next_known_on else coalesce(next_date, as_of) end, false
        ) as reaches_end
    from ends
),

spans as (
    select
        *,
        case when reaches_end then cover_end else next_date end as own_end,
        case when reaches_end then term_ending when next_movement = 'unknown' then unknown_exits else next_movement end
            as own_ending,
        not reaches_end and coalesce(next_movement = 'unknown', false) as has_unknown_cause,
        case when reaches_end then greatest(cover_end, known_on) when next_date is not null then next_known_on end
            as own_end_known_on
    from terms
    where cover_end is null or event_date < cover_end
),

ended_bases as (
    select
        policy_id,
        max(own_end) as ended_on,
        max(own_end_known_on) as known_on,
        min(not_taken_on) as not_taken_on,
        replace(max_by(own_ending, sequence), 'maturity', 'expiry') as ending
    from spans
    where policy_id in (select p.base_policy_id from {{ source('raw', 'policies') }} as p)
    group by policy_id
    having count(own_end) = count(*)
),

riders as (
    select
        t.*,
        b.ended_on as base_end,
        b.ending as base_ending,
        b.known_on as base_end_known_on,
        b.not_taken_on as base_not_taken_on,
        b.ended_on is not null and (t.own_end is null or b.ended_on < t.own_end) as ended_with_base
    from spans as t
    left join ended_bases as b on t.base_policy_id = b.policy_id and t.issue_date <= b.ended_on
    where b.ended_on is null or t.event_date <= b.ended_on
)

select
    t.policy_id,
    t.sequence,
    t.event_date as valid_from,
    t.movement as opened_by,
    t.known_on,
    t.ended_with_base,
    fx.exchange_rate,
    t.status,
    t.issue_date,
    t.plan,
    t.issue_age,
    t.sex,
    t.smoker,
    t.currency,
    t.sum_assured,
    t.endowment,
    t.annual_premium,
    t.frequency,
    t.paid_to,
    t.covers_death,
    t.age,
    t.risk_class,
    t.fund_month,
    t.years_before_term,
    t.years_at_conversion,
    t.cover_end,
    t.premium_end,
    t.converted_on,
    t.extended_to,
    t.policy_number,
    t.certificate,
    t.is_rider,
    t.is_short_term,
    t.observed_from,
    t.own_term,
    t.own_premium_term,
    t.extra_mortality,
    t.policy_fee,
    t.ceded_share,
    t.has_unknown_cause,
    coalesce(t.corrected_issue_age, t.issue_age) as true_issue_age,
    coalesce(t.corrected_sex, t.sex) as true_sex,
    coalesce(t.corrected_smoker, t.smoker) as true_smoker,
    {{ dimensions('t.') }},
    case when t.is_outlived then t.due_end end as outlived_on,
    t.base_policy_id is not null as has_base_policy,
    coalesce(t.not_taken_on, t.base_not_taken_on) as not_taken_on,
    coalesce(t.not_taken_on, t.base_not_taken_on) is null as is_taken,
    case when t.term_end is null or t.reinstated_on < t.term_end then t.reinstated_on end as reinstated_on,
    case when t.ended_with_base then t.base_end else t.own_end end as valid_to,
    case when t.ended_with_base then t.base_ending else t.own_ending end as ended_by,
    case when t.ended_with_base then greatest(t.base_end_known_on, t.known_on) else t.own_end_known_on end
        as end_known_on
from riders as t
left join {{ ref('exchange_rates') }} as fx on t.currency = fx.currency
