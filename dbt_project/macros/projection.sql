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

{# Whether a policy is in a cell, apart from the month in which its cover ends. #}
{% macro same_projection(policy, cell) -%}
    {% for name in ['cohort', 'month', 'face', 'fund_earned'] -%}
    {{ policy }}.{{ name }} = {{ cell }}.{{ name }}{{ ' and ' if not loop.last }}
    {%- endfor %}
{%- endmacro %}

{# The amounts of the policy p, times the unit values of its cell. #}
{% macro policy_value(u) -%}
    coalesce(
        {% for name in ['sum_assured', 'policies', 'premium', 'fee', 'endowment'] -%}
        {{ 'coalesce(p.premium, p.sum_assured * ' ~ u ~ '.tariff)' if name == 'premium' else 'p.' ~ name }}
        * {{ between(u ~ '.' ~ name ~ '_after', u ~ '.' ~ name ~ '_before', 'p.month_elapsed') }} +
        {% endfor -%}
        coalesce(p.premium, p.sum_assured * {{ u }}.tariff) * p.overdue_share * {{ u }}.overdue_premium
        + p.overdue_fee * {{ u }}.overdue_fee, 0
    )
{%- endmacro %}
