{{ config(meta={
    'description': 'A gross figure less what is ceded is not what is retained, or more than a whole sum is ceded.',
    'dagster': {'ref': {'name': 'summary'}}
}) }}

with figures as (
    {% for model, gross, ceded, retained in [
        ('summary', 'amount', 'ceded', 'retained'),
        ('net_premium_summary', 'amount', 'ceded', 'retained'),
        ('technical', 'reserve', 'ceded', 'retained'),
        ('technical_plans', 'reserve', 'ceded', 'retained'),
        ('technical_policies', 'reserve', 'ceded', 'retained'),
        ('policies', 'sum_assured', 'ceded_sum', 'retained_sum'),
        ('movements', 'sum_assured', 'ceded_sum', 'retained_sum'),
        ('movements', 'booked_reserve', 'ceded_reserve', 'retained_reserve'),
    ] -%}
    select
        '{{ model }}.{{ retained }}' as figure,
        {{ gross }} as gross,
        {{ ceded }} as ceded,
        {{ retained }} as retained
    from {{ ref(model) }}
    union all
    {% endfor -%}
    -- The movement report must close with what the policies in force cede.
    select
        'movements.closing' as figure,
        {{ sparse_total('m.booked_reserve') }} as gross,
        (select {{ sparse_total('p.ceded_reserve') }} from {{ ref('policies') }} as p) as ceded,
        {{ sparse_total('m.retained_reserve') }} as retained
    from {{ ref('movements') }} as m
    where m.section = 'closing'
)

select * from figures
where
    gross is not null and (
        not coalesce(abs(gross - ceded - retained) <= 0.005 + 1e-11 * abs(gross), false)
        or (figure = 'policies.retained_sum' and least(ceded, retained) < -0.005)
    )
