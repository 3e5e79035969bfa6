-- What a row leaves out comes from the guaranteed values at the anniversary before.
with guaranteed as (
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
    from {{ ref('policy_terms') }} as t
    left join {{ source('reserves', 'factors') }} as f on {{ same_cell('t', 'f', 't.years_at_conversion') }}
    left join {{ source('reserves', 'funds') }} as u on {{ same_fund('t', 'u', 't.years_at_conversion') }}
)

select
    *,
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
