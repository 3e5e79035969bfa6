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

lines as (
    {% for line, rows, count, amount in [
        ('issued', 'filed', 1, 'at_issue'),
        ('ended', 'filed where not in_force', -1, '-at_issue'),
        ('changed', 'filed where in_force', 0, 'coalesce(now, 0) - coalesce(at_issue, 0)'),
        ('valued', ref('policies'), 1, 'sum_assured'),
        ('unvalued', ref('unvalued'), 1, 'sum_assured'),
    ] -%}
    select
        {{ loop.index }} as position,
        '{{ line }}' as line,
        {{ count }} * count(*) as policies,
        coalesce({{ total(amount) }}, 0) as sum_assured
    from {{ rows }}
    {{ 'union all' if not loop.last }}
    {% endfor %}
)

select lines.*
from lines
inner join {{ source('raw', 'settings') }} as s on s.values_policies
