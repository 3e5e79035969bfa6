{{ config(materialized='table') }}

-- A calendar year holds the end of one policy year and, from the anniversary, the start of the next.
with spans as (
    select
        y.year,
        h.plan,
        h.risk_class,
        h.age,
        h.currency,
        h.status,
        h.exchange_rate,
        h.annual_premium,
        h.frequency,
        y.year - year(h.issue_date) - h.years_before_term as ending_year,
        greatest(h.valid_from, y.year_start) as first_day,
        least(h.valid_to, y.year_end) as stop,
        {{ anniversary('h.issue_date', 'y.year - year(h.issue_date) - 1') }} as anniversary_before,
        {{ anniversary('h.issue_date', 'y.year - year(h.issue_date)') }} as anniversary,
        {{ anniversary('h.issue_date', 'y.year - year(h.issue_date) + 1') }} as anniversary_after
    from {{ ref('policy_history') }} as h
    inner join {{ ref('study_years') }} as y
        on h.valid_from < y.year_end and coalesce(h.valid_to, y.year_end) > y.year_start
    where h.age is not null and h.plan is not null and h.is_taken and y.is_observed
),

shares as (
    select
        *,
        nullif({{ shared_days('first_day', 'stop', 'anniversary_before', 'anniversary') }}, 0)
        / {{ days_between('anniversary_before', 'anniversary') }} as early_share,
        nullif({{ shared_days('first_day', 'stop', 'anniversary', 'anniversary_after') }}, 0)
        / {{ days_between('anniversary', 'anniversary_after') }} as late_share
    from spans
),

-- A yearly premium falls due on the anniversary. Instalments are taken to fall due evenly.
due as (
    select
        *,
        annual_premium * early_share * case when frequency = 1 then 0 else 1 end as early_premium,
        annual_premium * case
            when frequency = 1 and late_share > 0 then case when anniversary >= first_day then 1 else 0 end
            else late_share
        end as late_premium
    from shares
),

both_parts as (
    select
        year,
        plan,
        risk_class,
        age,
        currency,
        status,
        ending_year,
        max(exchange_rate) as exchange_rate,
        count(early_share) as early_spans,
        count(late_share) as late_spans,
        {{ total('early_premium') }} as early_premiums,
        {{ total('late_premium') }} as late_premiums
    from due
    group by year, plan, risk_class, age, currency, status, ending_year
),

parts as (
    select
        *,
        {{ each_integer(0, 1) }} as part
    from both_parts
),

cells as (
    select
        year,
        plan,
        risk_class,
        age,
        currency,
        status,
        ending_year + part as policy_year,
        max(exchange_rate) as exchange_rate,
        {{ total('case when part = 0 then early_premiums else late_premiums end') }} as premiums
    from parts
    where ending_year + part > 0 and case when part = 0 then early_spans else late_spans end > 0
    group by year, plan, risk_class, age, currency, status, ending_year + part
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
