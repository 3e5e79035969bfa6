{{ config(materialized='view' if target.type == 'duckdb' else 'table', schema='reserves', tags='per_policy') }}

-- Every row is stored already, so on DuckDB this is a view, and only the warehouse has it as a table.
with moves as (
    select
        policy_id,
        plan,
        currency,
        coverage,
        sequence,
        point,
        movement,
        moved_on,
        sum_assured * exchange_rate * sign as sum_assured,
        reserve * exchange_rate * sign as reserve,
        booked_reserve * exchange_rate * sign as booked_reserve,
        expense_reserve * exchange_rate * sign as expense_reserve,
        annual_premium * exchange_rate * sign as annual_premium,
        ceded_sum * exchange_rate * sign as ceded_sum,
        ceded_reserve * exchange_rate * sign as ceded_reserve,
        sign as policies
    from {{ ref('period_valuations') }}
    where point in ('start', 'end')
),

-- The two sides of an alteration, the old terms out and the new ones in, make one row.
alterations as (
    select
        policy_id,
        plan,
        currency,
        coverage,
        movement,
        moved_on,
        sum(sum_assured) as sum_assured,
        sum(reserve) as reserve,
        sum(booked_reserve) as booked_reserve,
        sum(expense_reserve) as expense_reserve,
        sum(annual_premium) as annual_premium,
        sum(ceded_sum) as ceded_sum,
        sum(ceded_reserve) as ceded_reserve,
        sum(policies) as policies
    from moves
    where movement in ({{ alterations() }})
    group by policy_id, plan, currency, coverage, movement, moved_on, sequence + (1 - policies) / 2
),

lines as (
    select
        policy_id,
        plan,
        currency,
        coverage,
        'opening' as section,
        'in_force' as movement,
        null as date,
        sum_assured,
        reserve,
        booked_reserve,
        expense_reserve,
        annual_premium,
        ceded_sum,
        ceded_reserve,
        policies
    from {{ ref('recomputed_openings') }}
    where opens_the_report
    union all
    select
        policy_id,
        plan,
        currency,
        coverage,
        'opening' as section,
        'in_force' as movement,
        null as date,
        sum_assured,
        reserve,
        booked_reserve,
        expense_reserve,
        annual_premium,
        ceded_sum,
        ceded_reserve,
        policies
    from {{ ref('recorded_openings') }}
    union all
    select
        policy_id,
        plan,
        currency,
        coverage,
        'change' as section,
        'restatement' as movement,
        null as date,
        sum_assured,
        reserve,
        booked_reserve,
        expense_reserve,
        annual_premium,
        ceded_sum,
        ceded_reserve,
        policies
    from {{ ref('restatements') }}
    union all
    select
        policy_id,
        plan,
        currency,
        coverage,
        case when point = 'start' then 'entry' when movement = 'rider_cancelled' then 'change' else 'exit' end
            as section,
        movement,
        moved_on as date,
        sum_assured,
        reserve,
        booked_reserve,
        expense_reserve,
        annual_premium,
        ceded_sum,
        ceded_reserve,
        policies
    from moves
    where movement not in ({{ alterations() }})
    union all
    select
        policy_id,
        plan,
        currency,
        coverage,
        'change' as section,
        case when movement <> 'sum_change' then movement when sum_assured < 0 then 'sum_down' else 'sum_up' end
            as movement,
        moved_on as date,
        sum_assured,
        reserve,
        booked_reserve,
        expense_reserve,
        annual_premium,
        ceded_sum,
        ceded_reserve,
        policies
    from alterations
    union all
    select
        policy_id,
        plan,
        currency,
        coverage,
        'change' as section,
        case when is_growth then 'reserve_growth' else 'currency_revaluation' end as movement,
        null as date,
        sum_assured,
        reserve,
        booked_reserve,
        expense_reserve,
        annual_premium,
        ceded_sum,
        ceded_reserve,
        0 as policies
    from {{ ref('policy_drifts') }}
    union all
    select
        policy_id,
        plan,
        currency,
        coverage,
        'closing' as section,
        'in_force' as movement,
        null as date,
        sum_assured,
        reserve,
        booked_reserve,
        expense_reserve,
        annual_premium,
        ceded_sum,
        ceded_reserve,
        1 as policies
    from {{ ref('closing_valuations') }}
)

select
    policy_id,
    plan,
    currency,
    coverage,
    section,
    movement,
    date,
    sum_assured,
    reserve,
    booked_reserve,
    expense_reserve,
    annual_premium,
    ceded_sum,
    ceded_reserve,
    policies,
    sum_assured - ceded_sum as retained_sum,
    booked_reserve - ceded_reserve as retained_reserve
from lines
