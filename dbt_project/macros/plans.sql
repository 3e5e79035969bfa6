{# The key of a policy's factors. It is null where the plan needs a sex or status that is unknown. #}
{% macro risk_class(policy, plan) -%}
    (
        case when {{ plan }}.by_sex then {{ policy }}.sex else '' end
        || '/' || case when {{ plan }}.by_smoker then {{ policy }}.smoker else '' end
    )
{%- endmacro %}

{# Joins a policy to a year's row of the factors, or of the funds. #}
{% macro same_cell(policy, factors, policy_year) -%}
    {{ policy }}.plan = {{ factors }}.plan
    and {{ policy }}.risk_class = {{ factors }}.risk_class
    and {{ policy }}.age = {{ factors }}.age
    and {{ policy_year }} = {{ factors }}.policy_year
{%- endmacro %}

{% macro same_fund(policy, funds, policy_year) -%}
    {{ same_cell(policy, funds, policy_year) }}
    and {{ policy }}.fund_month is not distinct from {{ funds }}.issue_month
{%- endmacro %}

{# Between the values at the start and the end of a policy year. #}
{% macro between(initial, terminal, h='h') -%}
    (({{ initial }}) * (1 - {{ h }}) + ({{ terminal }}) * {{ h }})
{%- endmacro %}

{# Joins the value that a series had on a day. #}
{% macro quoted_on(periods, name, day) -%}
    {{ name }} = {{ periods }}.index_name
    and {{ day }} >= {{ periods }}.first_day and {{ day }} < {{ periods }}.stop
{%- endmacro %}

{# The columns kept for the company's own study dimensions. #}
{% macro dimensions(prefix='') -%}
    {% for number in range(1, 6) %}{{ prefix }}dimension_{{ number }}{{ ', ' if not loop.last }}{% endfor %}
{%- endmacro %}
