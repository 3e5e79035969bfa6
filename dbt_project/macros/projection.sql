{# As in the movement report, a policy was in force on a day if that is what was known then. #}
{% macro was_in_force(h, day) -%}
    coalesce(
        {{ h }}.known_on <= {{ day }}
        and ({{ h }}.valid_to is null or least({{ h }}.end_known_on, {{ h }}.cover_end) > {{ day }}),
        false
    )
{%- endmacro %}

{# What the spans of a cohort share. #}
{% macro cohort_key() -%}
    {{ return([
        'plan', 'sex', 'smoker', 'risk_class', 'status', 'currency', 'age', 'own_term', 'own_premium_term',
        'extra_mortality', 'frequency', 'years_before_term', 'is_short_term'
    ]) }}
{%- endmacro %}

{% macro same_cohort(span, cohort) -%}
    {% for name in cohort_key() -%}
    {{ span }}.{{ name }} is not distinct from {{ cohort }}.{{ name }}{{ ' and ' if not loop.last }}
    {%- endfor %}
{%- endmacro %}

{# A cohort's terms, as the projection takes them. #}
{% macro projected_terms(c) -%}
    {{ c }}.plan,
    {{ c }}.sex,
    {{ c }}.smoker,
    {{ c }}.status,
    {{ c }}.currency,
    {{ c }}.age,
    coalesce({{ c }}.own_term, 0) as own_term,
    coalesce({{ c }}.own_premium_term, 0) as own_premium_term,
    {{ c }}.extra_mortality,
    case when {{ c }}.is_paying then {{ c }}.frequency else 1 end as frequency,
    {{ c }}.years_before_term
{%- endmacro %}

{# Finds the cell of the policy p as u. Extended term that ends within a month also has a longer one. #}
{% macro join_unit_values(table) -%}
    {% set same -%}
    p.cohort = X.cohort and p.month = X.month and p.face = X.face and p.fund_earned = X.fund_earned
    {%- endset -%}
    left join {{ table }} as u
        on {{ same | replace('X', 'u') }} and coalesce(floor(p.cover_months), 9999) = u.last_month
    left join {{ table }} as longer
        on {{ same | replace('X', 'longer') }} and floor(p.cover_months) + 1 = longer.last_month
{%- endmacro %}

{# The amounts of the policy p, times the unit values of its cells. Their names start with the prefix. #}
{% macro policy_value(premium, prefix='') -%}
    case
        when p.cover_months is null then {{ cell_value('u.' ~ prefix, premium) }}
        else
            {{ cell_value('u.' ~ prefix, premium) }} * (1 - p.cover_months + floor(p.cover_months))
            + {{ cell_value('longer.' ~ prefix, premium) }} * (p.cover_months - floor(p.cover_months))
    end
{%- endmacro %}

{% macro cell_value(cell, premium) -%}
    coalesce(
        p.sum_assured * {{ unit_value(cell ~ 'sum_assured') }}
        + p.policies * {{ unit_value(cell ~ 'policies') }}
        + {{ premium }} * {{ unit_value(cell ~ 'premium') }}
        + p.fee * {{ unit_value(cell ~ 'fee') }}
        + p.endowment * {{ unit_value(cell ~ 'endowment') }},
        0
    )
{%- endmacro %}

{% macro unit_value(amount) -%}
    {{ between(amount ~ '_after', amount ~ '_before', 'p.month_elapsed') }}
{%- endmacro %}
