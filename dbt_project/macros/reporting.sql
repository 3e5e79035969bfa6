{# The amounts of the movement report, beside its count of policies. #}
{% macro amounts() -%}
    {{ return(['sum_assured', 'reserve', 'booked_reserve', 'expense_reserve', 'annual_premium']) }}
{%- endmacro %}
