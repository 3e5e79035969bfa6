with altered as (
    select
        h.policy_id,
        h.years_before_term
    from {{ ref('policy_history') }} as h
    inner join {{ ref('projection_dates') }} as d on h.issue_date = d.issue_date and not d.is_closing
    inner join {{ ref('projection_cohorts') }} as c on {{ same_cohort('h', 'c') }}
    where (h.valid_to is null) <> {{ was_in_force('h', 'd.previous_as_of') }}
    group by h.policy_id, h.years_before_term
    having count(*) = 2
),

spans as (
    select
        h.policy_id,
        h.plan,
        h.status,
        h.currency,
        h.issue_date,
        h.years_before_term,
        h.cover_end,
        h.has_base_policy,
        h.sum_assured,
        h.endowment,
        h.annual_premium,
        c.cohort,
        c.is_paying,
        c.is_extended,
        c.fund_floor,
        c.has_units,
        d.is_closing,
        d.months,
        d.month_elapsed,
        h.valid_to is null as is_in_force,
        {{ was_in_force('h', 'd.previous_as_of') }} as was_in_force,
        12 / least(h.frequency, 12) as months_apart,
        -- A plan's fee is in the plan's currency, and a policy's in its own.
        case when c.is_paying then coalesce(h.policy_fee, c.plan_fee / h.exchange_rate) else 0 end as fee,
        -- paid_to is today's. The first unpaid instalment is the first that is due on or after it.
        case
            when h.paid_to <= d.valued_on and d.is_closing and c.is_paying
                then {{ completed_months('h.issue_date', add_days('h.paid_to', -1)) }} + 1
        end as months_paid,
        case when c.is_extended then {{ completed_months('h.issue_date', 'h.cover_end') }} end as months_of_cover
    from {{ ref('policy_history') }} as h
    inner join {{ ref('projection_dates') }} as d on h.issue_date = d.issue_date
    inner join {{ ref('projection_cohorts') }} as c on {{ same_cohort('h', 'c') }}
),

in_force as (
    select
        *,
        case
            when months_paid is not null then ceil(greatest(0, months_paid - months + months % 12) / months_apart)
        end as instalments_paid
    from spans
    where
        case when is_closing then is_in_force else was_in_force end
        and sum_assured is not null
        and (not is_extended or cover_end is not null)
),

funds as (
    select
        v.policy_id,
        true as is_closing,
        v.passed_on,
        v.face,
        v.fund_earned
    from {{ ref('policies') }} as v
    where v.fund_earned is not null
)

select
    p.is_closing,
    p.is_in_force and p.was_in_force as stays,
    a.policy_id is not null as is_altered,
    p.policy_id,
    p.cohort,
    p.plan,
    p.status,
    p.currency,
    p.years_before_term,
    cast(p.months - 12 * p.years_before_term as integer) as month,
    coalesce(case when p.fund_floor then f.face end, 0) as face,
    coalesce(case when p.fund_floor then f.fund_earned end, 0) as fund_earned,
    p.month_elapsed,
    case
        when p.is_extended
            then
                p.months_of_cover - 12 * p.years_before_term
                + {{ month_elapsed('p.issue_date', 'p.months_of_cover', 'p.cover_end') }}
    end as cover_months,
    -- A converted unit-linked policy is only its fund.
    case when p.has_units and not p.is_paying then 0 else p.sum_assured end as sum_assured,
    case when p.has_base_policy then 0 else 1 end as policies,
    case when p.is_paying then p.annual_premium else 0 end as premium,
    p.fee,
    coalesce(p.endowment, 0) as endowment,
    case
        when p.instalments_paid is not null
            then greatest(0, floor(p.months % 12 / p.months_apart) + 1 - p.instalments_paid) * p.months_apart / 12
        else 0
    end as overdue_share,
    case when p.instalments_paid = 0 then p.fee else 0 end as overdue_fee,
    coalesce(f.passed_on, 0) as fund
from in_force as p
left join altered as a on p.policy_id = a.policy_id and p.years_before_term = a.years_before_term
left join funds as f on p.policy_id = f.policy_id and p.is_closing = f.is_closing
left join {{ ref('unvalued') }} as u on p.policy_id = u.policy_id
where u.policy_id is null
