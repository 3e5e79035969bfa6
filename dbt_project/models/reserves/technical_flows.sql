{{ config(materialized='table') }}

-- The spans of the movement report, each cut into its policy years.
{% set first_day = 'greatest(s.opening_date, h.valid_from)' %}
{% set last_day = 'greatest(s.opening_date, coalesce(h.valid_to, s.as_of))' %}

with parts as (
    select
        h.plan,
        h.risk_class,
        h.age,
        h.currency,
        h.status,
        h.exchange_rate,
        h.frequency,
        h.sum_assured,
        h.annual_premium,
        h.is_short_term,
        h.issue_date,
        h.years_before_term,
        h.cover_end,
        h.valid_from,
        h.valid_to,
        s.opening_date,
        h.opened_by in ('issue', 'renewal') and h.known_on > s.opening_date as starts_a_term,
        {{ first_day }} as first_day,
        {{ last_day }} as last_day,
        {{ each_integer(completed_years('h.issue_date', first_day), completed_years('h.issue_date', last_day)) }}
            as years
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    where s.values_policies and (h.valid_to is null or least(h.end_known_on, h.cover_end) > s.opening_date)
),

dated as (
    select
        *,
        {{ anniversary('issue_date', 'years') }} as year_start,
        {{ anniversary('issue_date', 'years + 1') }} as year_end,
        case when is_short_term then least({{ anniversary('issue_date', 'years + 1') }}, cover_end) end as cover_stop
    from parts
    where years >= years_before_term
),

shares as (
    select
        plan,
        risk_class,
        age,
        currency,
        status,
        exchange_rate,
        frequency,
        sum_assured,
        annual_premium,
        years - years_before_term + 1 as policy_year,
        {{ shared_days('first_day', 'last_day', 'year_start', 'year_end') }} * case
            -- Cover of under a year earns the instalments that fall due in it. Months differ by a tenth in length.
            when is_short_term
                then greatest(1, ceil(
                    frequency * {{ days_between('year_start', 'cover_stop') }}
                    / {{ days_between('year_start', 'year_end') }} - 0.1
                )) / frequency / nullif({{ days_between('year_start', 'cover_stop') }}, 0)
            else 1 / {{ days_between('year_start', 'year_end') }}
        end as exposed,
        -- A term's first premium comes with its entry. On other anniversaries, movements come before the premium.
        case
            when years = years_before_term then case when starts_a_term then 1 else 0 end
            when year_start <= opening_date or year_start < valid_from or year_start >= valid_to then 0
            else 1
        end as begun
    from dated
),

cells as (
    select
        plan,
        risk_class,
        age,
        currency,
        status,
        policy_year,
        max(exchange_rate) as exchange_rate,
        {{ total('annual_premium * case when frequency = 1 then begun else exposed end') }} as premiums,
        {{ total('annual_premium * exposed') }} as earned_premiums,
        {{ total('sum_assured * begun') }} / 1000 as begun,
        {{ total('sum_assured * exposed') }} / 1000 as exposed
    from shares
    group by plan, risk_class, age, currency, status, policy_year
),

rates as (
    select
        i.index_name as currency,
        {{ total('i.value') }} / count(*) as exchange_rate
    from {{ ref('index_periods') }} as i
    inner join {{ source('raw', 'settings') }} as s on i.first_day > s.opening_date
    group by i.index_name
),

valued as (
    select
        c.plan,
        c.premiums,
        c.earned_premiums,
        c.begun,
        c.exposed,
        f.net_premium,
        f.death_rate,
        f.death_benefit,
        f.initial_survival_benefit,
        plans.interest,
        plans.loss_ratio,
        plans.kind = 'short_term' as is_short_term,
        plans.valuation = 'receipt' as by_receipt,
        case when plans.kind = 'short_term' then 1 else f.premium_pattern end as premium_pattern,
        coalesce(r.exchange_rate, c.exchange_rate) as rate,
        case when c.status = 'active' then 1 else 0 end as paying,
        case when c.status = 'extended_term' then 0 else 1 end as saving,
        case c.status when 'active' then f.initial_reserve else f.initial_single_premium end as initial,
        case c.status when 'active' then f.terminal_reserve else f.single_premium end as terminal
    from cells as c
    inner join {{ source('raw', 'plans') }} as plans on c.plan = plans.plan
    left join {{ source('reserves', 'factors') }} as f on {{ same_cell('c', 'f', 'c.policy_year') }}
    left join rates as r on c.currency = r.currency
),

flows as (
    select
        plan,
        rate * paying * premiums * premium_pattern as premiums,
        rate * paying * case
            when is_short_term then earned_premiums * loss_ratio
            when by_receipt then exposed * net_premium
            else begun * net_premium
        end as net_premiums,
        rate * saving * begun * initial_survival_benefit as survival_payments,
        rate * saving * exposed * initial * interest as required_interest,
        rate * case
            when is_short_term then paying * earned_premiums * loss_ratio
            else exposed * death_rate * (death_benefit - saving * terminal)
        end as expected_strain
    from valued
)

select
    coalesce({{ total('premiums') }}, 0) as premiums,
    coalesce({{ total('net_premiums') }}, 0) as net_premiums,
    coalesce({{ total('survival_payments') }}, 0) as survival_payments,
    coalesce({{ total('required_interest') }}, 0) as required_interest,
    coalesce({{ total('expected_strain') }}, 0) as expected_strain,
    plan
from flows
group by plan
