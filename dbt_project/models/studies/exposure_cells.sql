{{ config(materialized='table') }}

{% set key = 'period, plan, sex, smoker, issue_age, ' ~ dimensions()
    ~ ', covers_death, is_rider, extra_mortality, policy_year, complete_year, owes_premium'
    ~ ', closed_lately, closing_year, is_paid_up' %}
{% set exposures = {
    'exposure_amount': ('mortality', 'sum_assured'),
    'exposure_amount_squared': ('mortality', 'sum_assured * sum_assured'),
    'ceded_exposure_amount': ('mortality', 'sum_assured * share_ceded'),
    'lapse_exposure_amount': ('lapse', 'sum_assured'),
    'lapse_exposure_amount_squared': ('lapse', 'sum_assured * sum_assured'),
} %}
{% set counts = ['deaths', 'lapses', 'net_lapses'] %}
{% set exits = {
    'death_amount': 'deaths * sum_assured',
    'completed_deaths': 'deaths * gross_up',
    'completed_squared': 'deaths * gross_up * gross_up',
    'completed_amount': 'deaths * gross_up * sum_assured',
    'ceded_death_amount': 'deaths * sum_assured * share_ceded',
    'ceded_completed_amount': 'deaths * gross_up * sum_assured * share_ceded',
    'lapse_amount': 'lapses * sum_assured',
    'net_lapse_amount': 'net_lapses * sum_assured',
} %}

-- A policy year lies in two calendar years. Both parts are summed side by side, and only then
-- made into rows, which halves the rows to be grouped.
with parts as (
    select
        *,
        {% for study in ['mortality', 'lapse'] -%}
        {{ study }}_days - late_{{ study }}_days as {{ study }}_days_0,
        late_{{ study }}_days as {{ study }}_days_1,
        {% endfor -%}
        case when exits_late and deaths + lapses > 0 then 1 else 0 end as exit_part
    from {{ ref('exposure') }}
),

both_parts as (
    select
        {{ key }},
        {% for part in [0, 1] -%}
        {% for study in ['mortality', 'lapse'] -%}
        sum({{ study }}_days_{{ part }}) / year_days as {{ study }}_exposure_{{ part }},
        {% endfor -%}
        {% for name, (study, weight) in exposures.items() -%}
        {{ total('%s_days_%s * %s' % (study, part, weight), 'squared' in name) }}
        / year_days as {{ name }}_{{ part }},
        {% endfor -%}
        {% endfor -%}
        {% for name in counts -%}
        sum({{ name }}) as {{ name }},
        {% endfor -%}
        {% for name, value in exits.items() -%}
        {{ total(value) }} as {{ name }},
        {% endfor -%}
        opening_year,
        exit_part
    from parts
    group by {{ key }}, opening_year, year_days, exit_part
),

doubled as (
    select
        *,
        {{ each_integer(0, 1) }} as part
    from both_parts
),

cells as (
    select
        {{ key }},
        {% for name in ['mortality_exposure', 'lapse_exposure'] + exposures.keys() | list -%}
        case when part = 0 then {{ name }}_0 else {{ name }}_1 end as {{ name }},
        {% endfor -%}
        {% for name in counts + exits.keys() | list -%}
        {{ name }} * case when part = exit_part then 1 else 0 end as {{ name }},
        {% endfor -%}
        opening_year + part as calendar_year
    from doubled
)

select * from cells
where mortality_exposure > 0 or lapse_exposure > 0 or lapses > 0
