{{ config(materialized='table') }}

{% set key -%}
    period, plan, sex, smoker, issue_age, {{ dimensions() }}, covers_death, policy_year,
    complete_year, owes_premium, closed_lately, closing_year
{%- endset %}
{% set exposures = {
    'mortality_exposure': ('mortality', '1'),
    'exposure_amount': ('mortality', 'sum_assured'),
    'exposure_amount_squared': ('mortality', 'sum_assured * sum_assured'),
    'lapse_exposure': ('lapse', '1'),
    'lapse_exposure_amount': ('lapse', 'sum_assured'),
    'lapse_exposure_amount_squared': ('lapse', 'sum_assured * sum_assured'),
} %}
{% set exits = {
    'deaths': 'deaths',
    'death_amount': 'deaths * sum_assured',
    'completed_deaths': 'deaths * gross_up',
    'completed_squared': 'deaths * gross_up * gross_up',
    'completed_amount': 'deaths * gross_up * sum_assured',
    'lapses': 'lapses',
    'lapse_amount': 'lapses * sum_assured',
    'net_lapses': 'net_lapses',
    'net_lapse_amount': 'net_lapses * sum_assured',
} %}

-- A policy year lies in two calendar years. Both parts are summed side by side, and only then
-- made into rows, which halves the rows to be grouped.
with both_parts as (
    select
        {{ key }},
        {% for name, (study, weight) in exposures.items() -%}
        sum(({{ study }}_days - late_{{ study }}_days) / year_days * {{ weight }}) as {{ name }}_0,
        sum(late_{{ study }}_days / year_days * {{ weight }}) as {{ name }}_1,
        {% endfor -%}
        {% for name, value in exits.items() -%}
        sum(case when exits_late then 0 else 1 end * {{ value }}) as {{ name }}_0,
        sum(case when exits_late then 1 else 0 end * {{ value }}) as {{ name }}_1,
        {% endfor -%}
        opening_year
    from {{ ref('exposure') }}
    group by {{ key }}, opening_year
),

parts as (
    select {{ each_integer(0, 1) }} as part
),

cells as (
    select
        {{ key }},
        {% for name in (exposures.keys() | list) + (exits.keys() | list) -%}
        case when part = 0 then {{ name }}_0 else {{ name }}_1 end as {{ name }},
        {% endfor -%}
        opening_year + part as calendar_year
    from both_parts
    cross join parts
)

select * from cells
where mortality_exposure > 0 or lapse_exposure > 0 or lapses > 0
