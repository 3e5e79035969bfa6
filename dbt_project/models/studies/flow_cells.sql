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
        {{ total('annual_premium * case when frequency = 1 then begun else exposed end') }} as premiums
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
)

select
    c.year,
    c.plan,
    c.age,
    c.policy_year,
    f.premium_years,
    case when c.status = 'active' then coalesce(r.exchange_rate, c.exchange_rate) else 0 end
    * c.premiums * f.premium_pattern as premiums
from cells as c
inner join {{ source('reserves', 'factors') }} as f on {{ same_cell('c', 'f', 'c.policy_year') }}
left join rates as r on c.currency = r.currency and c.year = r.year
