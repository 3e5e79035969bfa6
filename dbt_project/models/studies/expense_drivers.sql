{% set year_days = days_between('y.year_start', 'y.year_end') %}
{% set stop = 'coalesce(h.valid_to, y.year_end)' %}
{% set premium_stop = 'least(' ~ stop ~ ', coalesce(h.premium_end, y.year_end))' %}

with spans as (
    select
        y.year,
        h.has_base_policy,
        h.sum_assured * h.exchange_rate as sum_assured,
        h.annual_premium * h.exchange_rate as annual_premium,
        {{ shared_days('h.valid_from', stop, 'y.year_start', 'y.year_end') }} / {{ year_days }} as in_force,
        case
            when h.status = 'active'
                then {{ shared_days('h.valid_from', premium_stop, 'y.year_start', 'y.year_end') }}
        end / {{ year_days }} as paying,
        case when h.ended_by = 'death' and h.valid_to < y.year_end then 1 else 0 end as deaths
    from {{ ref('policy_history') }} as h
    inner join {{ ref('study_years') }} as y
        on h.valid_from < y.year_end and {{ stop }} >= y.year_start
    where h.is_taken and not h.is_short_term
),

-- A rider adds to the sums and premiums, but is not another policy or another death.
running as (
    select
        year,
        {{ total('case when not has_base_policy then in_force end') }} as policies,
        {{ total('in_force * sum_assured') }} / 1000 as thousands,
        {{ total('paying * annual_premium') }} as premium,
        sum(case when not has_base_policy then deaths end) as deaths
    from spans
    group by year
)

select
    year,
    'first_year' as function,
    count(case when not has_base_policy then 1 end) as policies,
    {{ total('sum_assured') }} / 1000 as thousands,
    {{ total('annual_premium') }} as premium,
    0 as deaths
from {{ ref('issued_policies') }}
group by year
union all
select
    year,
    'renewal' as function,
    policies,
    thousands,
    premium,
    deaths
from running
union all
select
    year,
    'claims' as function,
    policies,
    thousands,
    premium,
    deaths
from running
