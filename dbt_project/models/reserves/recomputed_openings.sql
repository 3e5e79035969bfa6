select
    policy_id,
    plan,
    currency,
    coverage,
    sum_assured as own_sum,
    {% for name in amounts() -%}
    coalesce({{ name if 'sum' in name else 'case when reason is null then ' ~ name ~ ' end' }}, 0)
    * exchange_rate as {{ name }},
    {% endfor -%}
    1 as policies
from {{ ref('net_valuations') }}
where point = 'opening'
