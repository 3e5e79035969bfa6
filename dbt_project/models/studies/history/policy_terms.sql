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
)

select
    p.*,
    {{ anniversary('p.issue_date', 'p.years_before_term + coalesce(f.premium_years, p.plan_premium_term)') }}
        as premium_end
from planned as p
left join {{ source('reserves', 'factors') }} as f on {{ same_cell('p', 'f', 1) }}
