{{ config(meta={
    'description': 'The opening and the movements do not add up to the closing.',
    'dagster': {'ref': {'name': 'movements'}}
}) }}

{% set measures = ['policies'] + amounts() + ['retained_sum', 'retained_reserve'] %}

with differences as (
    select
        plan,
        currency,
        coverage,
        {% for name in measures -%}
        sum(case when section = 'closing' then -{{ name }} else {{ name }} end) as {{ name }},
        {% endfor -%}
        max(greatest(abs(sum_assured), abs(reserve))) as size
    from {{ ref('movements') }}
    group by plan, currency, coverage
)

-- Half a cent, and the rounding of floating-point sums.
select * from differences
where greatest(abs({{ measures | join('), abs(') }})) > 0.005 + 1e-11 * size
