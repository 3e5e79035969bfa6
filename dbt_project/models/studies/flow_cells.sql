{{ config(materialized='table') }}

-- Each calendar year holds the end of one policy year and the start of the next.
with parts as (
    select
        h.*,
        y.year,
        greatest(h.valid_from, y.year_start) as first_day,
        least(h.valid_to, y.year_end) as stop,
        {{ each_integer('y.year - year(h.issue_date)', 'y.year - year(h.issue_date) + 1') }} as years
    from {{ ref('policy_history') }} as h
    inner join {{ ref('study_years') }} as y
        on h.valid_from < y.year_end and coalesce(h.valid_to, y.year_end) > y.year_start
    where h.age is not null and h.plan is not null and h.is_taken and y.is_observed
),

dated as (
    select
        *,
        {{ anniversary('issue_date', 'years - 1') }} as year_start,
        {{ anniversary('issue_date', 'years') }} as year_end
    from parts
    where years > years_before_term
),

shares as (
    select
        *,
        {{ shared_days('first_day', 'stop', 'year_start', 'year_end') }}
        / {{ days_between('year_start', 'year_end') }} as exposed,
        case when year_start >= first_day and year_start < stop then 1 else 0 end as begun
    from dated
),

cells as (
    select
        year,
        plan,
        risk_class,
        age,
        currency,
        status,
        years - years_before_term as policy_year,
        max(exchange_rate) as exchange_rate,
        -- Instalments are taken to fall due evenly.
        {{ total('annual_premium * case when frequency = 1 then begun else exposed end') }} as premiums,
        {{ total('sum_assured * begun') }} / 1000 as begun,
        {{ total('sum_assured * exposed') }} / 1000 as exposed
    from shares
    where exposed > 0
    group by year, plan, risk_class, age, currency, status, years - years_before_term
),

rates as (
    select
        upper(i.index_name) as currency,
        year(i.date) as year,
        avg(i.value) as exchange_rate
    from {{ source('raw', 'indices') }} as i
    inner join {{ source('raw', 'settings') }} as s on upper(i.index_name) <> s.currency
    group by upper(i.index_name), year(i.date)
),

valued as (
    select
        c.*,
        f.premium_years,
        f.premium_pattern,
        f.net_premium,
        f.death_rate,
        f.death_benefit,
        plans.interest,
        coalesce(r.exchange_rate, c.exchange_rate) as rate,
        case when c.status = 'active' then 1 else 0 end as paying,
        case when c.status = 'extended_term' then 0 else 1 end as saving,
        f.initial_survival_benefit,
        case c.status when 'active' then f.initial_reserve else f.initial_single_premium end as initial,
        case c.status when 'active' then f.terminal_reserve else f.single_premium end as terminal
    from cells as c
    inner join {{ source('reserves', 'factors') }} as f on {{ same_cell('c', 'f', 'c.policy_year') }}
    inner join {{ source('raw', 'plans') }} as plans on c.plan = plans.plan
    left join rates as r on c.currency = r.currency and c.year = r.year
)

select
    year,
    plan,
    age,
    policy_year,
    premium_years,
    rate * paying * premiums * premium_pattern as premiums,
    rate * paying * begun * net_premium as net_premiums,
    rate * saving * begun * initial_survival_benefit as survival_payments,
    rate * saving * exposed * initial * interest as required_interest,
    rate * exposed * death_rate * (death_benefit - saving * terminal) as expected_strain
from valued
