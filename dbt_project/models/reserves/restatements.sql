{{ config(materialized='table', tags='per_policy') }}

{% set key = 'policy_id, plan, currency, coverage' %}

with sides as (
    {% for model, sign in [('recomputed_openings', 1), ('openings', -1)] -%}
    select
        {{ key }},
        {% for name in amounts() -%}
        {{ sign }} * {{ name }} as {{ name }},
        {% endfor -%}
        {{ sign }} * policies as policies
    from {{ ref(model) }}
    {{ 'union all' if loop.first }}
    {% endfor %}
),

differences as (
    select
        {{ key }},
        {% for name in amounts() -%}
        sum({{ name }}) as {{ name }},
        {% endfor -%}
        sum(policies) as policies,
        max(greatest(abs(sum_assured), abs(reserve))) as size
    from sides
    group by {{ key }}
)

-- Anything smaller is the rounding of floating-point numbers.
select
    {{ key }},
    {{ amounts() | join(', ') }},
    policies
from differences
where policies <> 0 or greatest(abs({{ amounts() | join('), abs(') }})) > 1e-12 * size
