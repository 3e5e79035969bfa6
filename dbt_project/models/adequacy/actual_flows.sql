{{ config(materialized='table', tags='after_python') }}

-- The policies that the previous close projected, at its exchange rates.
with projected as (
    select
        p.policy_id,
        p.plan,
        p.status,
        p.currency,
        p.years_before_term,
        (select max(b.as_of) from {{ source('raw', 'previous_best_estimates') }} as b) as since,
        s.as_of,
        r.exchange_rate
    from {{ ref('projection_points') }} as p
    inner join {{ source('raw', 'previous_rates') }} as r on p.plan = r.plan and p.currency = r.currency and r.year = 1
    cross join {{ source('raw', 'settings') }} as s
    where not p.is_closing
),

-- Each is followed as far as its projection was: to its term's end, or to a conversion, which counts as a surrender.
spans as (
    select
        h.policy_id,
        h.sequence,
        h.plan,
        h.risk_class,
        h.age,
        h.status,
        h.issue_date,
        h.years_before_term,
        h.valid_from,
        h.valid_to,
        h.cover_end,
        h.ended_by,
        h.reinstated_on,
        h.paid_to,
        h.has_unknown_cause,
        h.sum_assured,
        h.endowment,
        h.annual_premium,
        h.frequency,
        p.plan as projected_plan,
        p.since,
        p.as_of,
        p.exchange_rate,
        plans.kind,
        coalesce(h.policy_fee, plans.policy_fee, 0) as fee,
        h.ended_by = 'death' and (plans.coverage = 'death' or not h.ended_with_base) as is_claim,
        h.ended_by in ({{ withdrawals() }}) or (h.status = 'active' and h.ended_by in ({{ conversions() }}))
            as is_withdrawn,
        case when h.status = 'active' and plans.kind not like 'annuity%' then 12 // least(h.frequency, 12) else 1 end
            as months_apart
    from projected as p
    inner join {{ ref('policy_history') }} as h
        on p.policy_id = h.policy_id and p.years_before_term = h.years_before_term and p.status = h.status
    inner join {{ source('raw', 'plans') }} as plans on h.plan = plans.plan
    where h.valid_to is null or least(h.end_known_on, h.cover_end) > p.since
),

-- A claim on a cover for death goes with the death. A rider's need not end its cover, and goes by its report.
registered as (
    select
        p.policy_id,
        p.plan,
        plans.coverage = 'death' as needs_death,
        {{ total('c.amount / coalesce(fx.value, p.exchange_rate) * p.exchange_rate') }} as amount
    from projected as p
    inner join {{ source('raw', 'plans') }} as plans on p.plan = plans.plan
    inner join {{ source('raw', 'claim_amounts') }} as c on p.policy_id = c.policy_id and p.as_of >= c.reported
    left join {{ ref('index_periods') }} as fx on {{ quoted_on('fx', 'p.currency', 'c.occurred') }}
    where
        case when plans.coverage = 'death' then c.is_death or c.amount = 0 else c.reported > p.since end
        and exists (
            select 1 from spans as s
            where s.policy_id = p.policy_id and (s.valid_to is null or c.occurred <= s.valid_to or s.is_claim)
        )
    group by p.policy_id, p.plan, plans.coverage
),

exits as (
    select
        s.policy_id,
        s.projected_plan,
        s.is_claim,
        v.death_benefit * s.exchange_rate as death_benefit,
        v.surrender_value * s.exchange_rate as surrender_value
    from spans as s
    left join {{ ref('period_valuations') }} as v
        on s.policy_id = v.policy_id and s.sequence = v.sequence and v.point = 'end'
    where s.is_claim or (s.is_withdrawn and s.reinstated_on is null)
),

months as (
    select
        projected_plan,
        plan,
        kind,
        risk_class,
        age,
        status,
        issue_date,
        years_before_term,
        valid_from,
        valid_to,
        cover_end,
        ended_by,
        sum_assured,
        endowment,
        annual_premium,
        frequency,
        fee,
        exchange_rate,
        -- A reinstated policy owes what fell due while it was out. One that stays out never paid from its paid_to on.
        case when is_withdrawn then coalesce(reinstated_on, valid_to) else valid_to end as stop,
        case when is_withdrawn and reinstated_on is null then paid_to end as unpaid_from,
        unnest(generate_series(
            ({{ completed_months('issue_date', 'since') }} // months_apart + 1) * months_apart,
            {{ completed_months('issue_date', 'as_of') }},
            months_apart
        )) as month
    from spans
),

dates as (
    select
        *,
        {{ add_months('issue_date', 'month') }} as due_on,
        month // 12 - years_before_term + 1 as year_ahead,
        (month + 11) // 12 - years_before_term as year_behind
    from months
),

payments as (
    select
        d.projected_plan,
        d.plan,
        d.kind,
        d.status,
        d.ended_by,
        d.endowment,
        d.annual_premium,
        d.frequency,
        d.fee,
        d.exchange_rate,
        d.month,
        d.due_on,
        d.unpaid_from,
        coalesce(d.due_on < d.stop, true) as goes_on,
        d.due_on = d.valid_to and d.due_on = d.cover_end as is_last,
        ahead.premium_pattern,
        coalesce(ahead.premium_years = 1 and ahead.cover_years > 1, false) as is_single,
        case when d.kind = 'annuity_due' then ahead.initial_survival_benefit else behind.survival_benefit end
        * d.sum_assured / 1000 as benefit
    from dates as d
    left join {{ source('reserves', 'factors') }} as ahead on {{ same_cell('d', 'ahead', 'd.year_ahead') }}
    left join {{ source('reserves', 'factors') }} as behind on {{ same_cell('d', 'behind', 'd.year_behind') }}
    where d.due_on >= d.valid_from and (d.kind like 'annuity%' or d.status = 'active' or d.month % 12 = 0)
),

flows as (
    select
        projected_plan,
        'in_force' as flow,
        null as plan,
        null as frequency,
        null as month,
        0 as amount
    from spans
    union all
    select
        projected_plan,
        'unknown_exits' as flow,
        null as plan,
        null as frequency,
        null as month,
        0 as amount
    from spans
    where has_unknown_cause
    union all
    select
        e.projected_plan,
        case when e.is_claim then 'claims' else 'surrenders' end as flow,
        null as plan,
        null as frequency,
        null as month,
        case when not e.is_claim then e.surrender_value when r.needs_death then r.amount else e.death_benefit end
            as amount
    from exits as e
    left join registered as r on e.policy_id = r.policy_id
    where not e.is_claim or coalesce(r.needs_death, true)
    union all
    select
        plan as projected_plan,
        'claims' as flow,
        null as plan,
        null as frequency,
        null as month,
        amount
    from registered
    where not needs_death
    union all
    select
        projected_plan,
        unnest(['premiums', 'fees']) as flow,
        plan,
        frequency,
        null as month,
        unnest([
            annual_premium * premium_pattern / least(frequency, 12) * exchange_rate,
            case when month % 12 = 0 then fee * exchange_rate else 0 end
        ]) as amount
    from payments
    where
        status = 'active' and goes_on and coalesce(due_on < unpaid_from, true) and coalesce(premium_pattern > 0, true)
        and month % (12 // least(frequency, 12)) = 0 and not is_single
    union all
    select
        projected_plan,
        'survival_payments' as flow,
        plan,
        null as frequency,
        month % 12 as month,
        exchange_rate * (
            case when status = 'extended_term' then 0 else benefit end
            + case when is_last and ended_by = 'maturity' and status <> 'active' then coalesce(endowment, 0) else 0 end
        ) as amount
    from payments
    where (kind like 'annuity%' or month % 12 = 0) and (goes_on or (is_last and kind <> 'annuity_due'))
)

select
    projected_plan,
    flow,
    plan,
    cast(frequency as integer) as frequency,
    cast(month as integer) as month,
    case when count(amount) = count(*) then {{ total('amount') }} end as amount
from flows
group by projected_plan, flow, plan, frequency, month
