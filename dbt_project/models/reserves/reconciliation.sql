{{ config(materialized='table', schema='reserves') }}

with filed as (
    select
        p.sum_assured * fx.exchange_rate as at_issue,
        h.sum_assured * fx.exchange_rate as now,
        h.policy_id is not null as in_force
    from {{ ref('known_policies') }} as p
    inner join {{ source('raw', 'settings') }} as s on s.values_policies
    left join {{ ref('exchange_rates') }} as fx on p.currency = fx.currency
    left join {{ ref('policy_history') }} as h on p.policy_id = h.policy_id and h.valid_to is null
),

totals as (
    select
        count(*) as issued,
        count(case when not in_force then 1 end) as ended,
        {{ total('at_issue') }} as issued_sum,
        {{ total('case when not in_force then -at_issue end') }} as ended_sum,
        {{ sparse_total('case when in_force then coalesce(now, 0) - coalesce(at_issue, 0) end') }} as changed_sum
    from filed
),

lines as (
    select
        1 as position,
        'issued' as line,
        issued as policies,
        issued_sum as sum_assured
    from totals
    union all
    select
        2 as position,
        'ended' as line,
        -ended as policies,
        ended_sum as sum_assured
    from totals
    union all
    select
        3 as position,
        'changed' as line,
        0 as policies,
        changed_sum as sum_assured
    from totals
    union all
    select
        4 as position,
        'valued' as line,
        count(*) as policies,
        {{ total('sum_assured') }} as sum_assured
    from {{ ref('policies') }}
    union all
    select
        5 as position,
        'unvalued' as line,
        count(*) as policies,
        {{ total('sum_assured') }} as sum_assured
    from {{ ref('unvalued') }}
)

select
    lines.position,
    lines.line,
    lines.policies,
    coalesce(lines.sum_assured, 0) as sum_assured
from lines
inner join {{ source('raw', 'settings') }} as s on s.values_policies
