-- Date arithmetic is slow, so it is done once for all the policies that share these columns.
with days as (
    select distinct
        point,
        valued_on,
        issue_date,
        years_before_term,
        frequency,
        currency
    from ({{ spans_at_points() }}) as spans
),

-- A movement on an anniversary is valued before that day's premium, unless it starts a term.
placed as (
    select
        d.point,
        d.valued_on,
        d.issue_date,
        d.years_before_term,
        d.frequency,
        d.currency,
        case
            when d.point = 'closing' or d.valued_on = s.opening_date then d.valued_on
            else greatest({{ add_days('d.valued_on', -1) }}, {{ anniversary('d.issue_date', 'd.years_before_term') }})
        end as year_day
    from days as d
    cross join {{ source('raw', 'settings') }} as s
),

counted as (
    select
        point,
        valued_on,
        issue_date,
        years_before_term,
        frequency,
        currency,
        year_day,
        {{ completed_years('issue_date', 'year_day') }} as years,
        floor({{ completed_months('issue_date', 'year_day') }} * frequency / 12) as instalments
    from placed
),

dated as (
    select
        point,
        valued_on,
        issue_date,
        years_before_term,
        frequency,
        currency,
        year_day,
        years,
        instalments,
        {{ anniversary('issue_date', 'years_before_term') }} as term_start,
        {{ anniversary('issue_date', 'years') }} as year_start,
        {{ anniversary('issue_date', 'years + 1') }} as year_end
    from counted
),

exchange_rates as (
    select
        i.index_name,
        i.first_day,
        i.stop,
        i.value
    from {{ ref('index_periods') }} as i
    inner join {{ source('raw', 'settings') }} as s on i.stop > s.opening_date
)

select
    d.point,
    d.valued_on,
    d.issue_date,
    d.years_before_term,
    d.frequency,
    d.currency,
    d.year_start,
    d.year_end,
    d.years - d.years_before_term + 1 as policy_year,
    {{ days_between('d.term_start', 'd.valued_on') }} / 365 as years_elapsed,
    {{ days_between('d.year_start', 'd.valued_on') }} / {{ days_between('d.year_start', 'd.year_end') }}
        as year_elapsed,
    {{ instalment_date(0) }} as last_due,
    {{ instalment_date(1) }} as next_due,
    fx.value as exchange_rate
from dated as d
left join exchange_rates as fx on {{ quoted_on('fx', 'd.currency', 'd.valued_on') }}
