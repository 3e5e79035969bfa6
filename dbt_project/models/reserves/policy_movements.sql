{{ config(materialized='table', schema='reserves', tags='per_policy') }}

{% set key = 'policy_id, plan, currency, coverage' %}

with points as (
    select
        {{ key }},
        sequence,
        point,
        movement,
        moved_on,
        exchange_rate,
        {% for name in amounts() -%}
        coalesce({{ name if 'sum' in name else 'case when reason is null then ' ~ name ~ ' end' }}, 0)
            as {{ name }},
        {% endfor -%}
        case when point = 'end' then -1 else 1 end as sign
    from {{ ref('net_valuations') }}
),

-- The two sides of an alteration, the old terms out and the new ones in, make one row.
alterations as (
    select
        {{ key }},
        movement,
        moved_on,
        {% for name in amounts() -%}
        sum(sign * {{ name }} * exchange_rate) as {{ name }},
        {% endfor -%}
        sum(sign) as policies
    from points
    where point in ('start', 'end') and movement in ({{ alterations() }})
    group by {{ key }}, movement, moved_on, sequence + (1 - sign) / 2
),

-- From where a span enters the period to where it leaves: its own growth, and its currency's.
drifts as (
    select
        {% for name in amounts() -%}
        {{ sparse_total('(l.%s - e.%s) * l.exchange_rate' % (name, name)) }} as {{ name }}_reserve_growth,
        {{ sparse_total('e.%s * (l.exchange_rate - e.exchange_rate)' % name) }} as {{ name }}_currency_revaluation,
        {% endfor -%}
        e.policy_id,
        e.plan,
        e.currency,
        e.coverage
    from points as e
    inner join points as l on e.policy_id = l.policy_id and e.sequence = l.sequence
    where e.point in ('opening', 'start') and l.point in ('end', 'closing')
    group by e.policy_id, e.plan, e.currency, e.coverage
),

drifted as (
    select
        *,
        {% for movement in ['reserve_growth', 'currency_revaluation'] -%}
        {% for name in amounts() -%}
        abs({{ name }}_{{ movement }}) {{ 'as ' ~ movement ~ ',' if loop.last else '+' }}
        {% endfor -%}
        {% endfor -%}
        0 as policies
    from drifts
),

gross_and_ceded as (
    select
        {{ key }},
        case
            when point = 'closing' then point
            when point = 'start' then 'entry'
            when movement = 'rider_cancelled' then 'change'
            else 'exit'
        end as section,
        case when point in ('start', 'end') then movement else 'in_force' end as movement,
        case when point in ('start', 'end') then moved_on end as date,
        {% for name in amounts() -%}
        sign * {{ name }} * exchange_rate as {{ name }},
        {% endfor -%}
        sign as policies
    from points
    where point = 'closing' or (point <> 'opening' and movement not in ({{ alterations() }}))

    union all

    select
        {{ key }},
        'change' as section,
        case
            when movement <> 'sum_change' then movement
            when sum_assured < 0 then 'sum_down'
            else 'sum_up'
        end as movement,
        moved_on as date,
        {{ amounts() | join(', ') }},
        policies
    from alterations
    {% for movement in ['reserve_growth', 'currency_revaluation'] %}
    union all

    select
        {{ key }},
        'change' as section,
        '{{ movement }}' as movement,
        null as date,
        {% for name in amounts() -%}
        {{ name }}_{{ movement }} as {{ name }},
        {% endfor -%}
        policies
    from drifted
    where {{ movement }} > 0
    {% endfor %}
    {% for section, movement, model in [
        ('opening', 'in_force', 'openings'), ('change', 'restatement', 'restatements')
    ] %}
    union all

    select
        {{ key }},
        '{{ section }}' as section,
        '{{ movement }}' as movement,
        null as date,
        {{ amounts() | join(', ') }},
        policies
    from {{ ref(model) }}
    {% endfor %}
)

select
    *,
    sum_assured - ceded_sum as retained_sum,
    booked_reserve - ceded_reserve as retained_reserve
from gross_and_ceded
