with planned as (
    select
        *,
        case when has_fund_index then make_date(year(issue_date), month(issue_date), 1) end as fund_month,
        coalesce(coverage, 'death') = 'death' and filed_in <> 'movements' as covers_death,
        coalesce(kind = 'short_term', false) as is_short_term,
        case when converted_on is not null then {{ completed_years('issue_date', 'converted_on') }} end
        - years_before_term as years_at_conversion,
        -- Lifelong cover has no end, so that a life past the table is reported and not dropped.
        case
            when kind = 'short_term' then own_expiry
            when plan_term is not null
                then {{ anniversary('issue_date', 'years_before_plan_term + coalesce(own_term, plan_term)') }}
        end as term_end
    from {{ ref('policy_contracts') }}
),

paying as (
    select
        p.*,
        {{ anniversary('p.issue_date', 'p.years_before_term + coalesce(f.premium_years, p.plan_premium_term)') }}
            as premium_end
    from planned as p
    left join {{ source('reserves', 'factors') }} as f on {{ same_cell('p', 'f', 1) }}
),

-- What a row leaves out comes from the guaranteed values at the anniversary before.
guaranteed as (
    select
        t.*,
        f.extended_years,
        f.extended_days,
        -- Files give the last day of cover, or count years of 365 days, and so fall just short of the term.
        case
            when {{ days_between('t.expiry_date', 't.term_end') }} between 1 and 7 and f.extended_endowment > 0
                then t.term_end
            else t.expiry_date
        end as stated_expiry,
        case
            when t.converted_on >= t.premium_end and coalesce(u.fund, 0) = 0 then coalesce(u.face / 1000, 1)
            else nullif(coalesce(u.paid_up_sum, f.paid_up_sum), 0) / 1000
        end as paid_up_share,
        coalesce(u.face / 1000, 1) as face,
        case when t.status = 'paid_up' then f.paid_up_endowment else f.extended_endowment end / 1000
            as endowment_share
    from paying as t
    left join {{ source('reserves', 'factors') }} as f on {{ same_cell('t', 'f', 't.years_at_conversion') }}
    left join {{ source('reserves', 'funds') }} as u on {{ same_fund('t', 'u', 't.years_at_conversion') }}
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
    age,
    risk_class,
    fund_month,
    covers_death,
    is_short_term,
    years_at_conversion,
    term_end,
    premium_end,
    {{ dimensions() }},
    case
        when status = 'active' then full_sum
        else coalesce(reduced_sum, full_sum * case when status = 'paid_up' then paid_up_share else face end)
    end as sum_assured,
    case
        when status = 'extended_term' then coalesce(
            stated_expiry,
            nullif({{ add_days(anniversary('converted_on', 'extended_years'), 'extended_days') }}, converted_on)
        )
    end as extended_to,
    case
        when status = 'active' then null
        when status = 'paid_up' and reduced_sum is not null then 0
        when stated_expiry < term_end then 0
        else coalesce(full_sum * face * endowment_share, 0)
    end as endowment
from guaranteed
