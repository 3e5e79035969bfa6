{{ config(materialized='table', schema='assumptions', tags='after_python') }}

with adopted as (
    select
        basis,
        plan,
        assumption,
        list(value order by policy_year) as by_year,
        count(policy_year) > 0 as is_yearly,
        concat(any_value(mortality_table), any_value(classes)) as measured_on
    from {{ source('assumptions', 'basis') }}
    group by basis, plan, assumption
),

previous as (
    select
        basis,
        plan,
        assumption,
        any_value(as_of) as as_of,
        list(value order by policy_year) as by_year,
        count(policy_year) > 0 as is_yearly,
        concat(any_value(mortality_table), any_value(classes)) as measured_on
    from {{ source('raw', 'previous_basis') }}
    group by basis, plan, assumption
),

-- A list runs on with its last value, so two of different lengths are compared over the longer.
pairs as (
    select
        a.basis,
        a.plan,
        a.assumption,
        p.as_of as previous_as_of,
        a.by_year as adopted_values,
        p.by_year as previous_values,
        a.is_yearly or p.is_yearly as is_yearly,
        a.measured_on <> p.measured_on as table_changed,
        {{ each_integer(1, 'greatest(len(a.by_year), len(p.by_year))') }} as year
    from adopted as a
    inner join previous as p on a.basis = p.basis and a.plan = p.plan and a.assumption = p.assumption
),

years as (
    select
        basis,
        plan,
        assumption,
        previous_as_of,
        table_changed,
        case when is_yearly then year end as policy_year,
        previous_values[least(year, len(previous_values))] as previous_value,
        adopted_values[least(year, len(adopted_values))] as value
    from pairs
)

select
    y.basis,
    y.plan,
    y.assumption,
    y.policy_year,
    y.previous_as_of,
    y.previous_value,
    y.value,
    y.value - y.previous_value as change,
    y.table_changed,
    y.table_changed or abs(y.value - y.previous_value) > 1e-12 + case
        when y.assumption in ('interest', 'inflation') then s.large_move_points
        else s.large_move_share * abs(y.previous_value)
    end as large_move
from years as y
cross join {{ source('raw', 'settings') }} as s
