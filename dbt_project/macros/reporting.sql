{# The amounts of the movement report, beside its count of policies. #}
{% macro amounts() -%}
    {{ return(['sum_assured', 'reserve', 'booked_reserve', 'expense_reserve', 'annual_premium']) }}
{%- endmacro %}

{# A floating-point sum depends on the order of its rows, and that changes from run to run. This one
   adds whole parts and 40-bit fractions as integers. `unit` rescales values that may pass 1e18. #}
{% macro total(value, unit=1) -%}
    {%- set x = '(' ~ value ~ ')' ~ (' / ' ~ unit if unit != 1 else '') -%}
    {%- set whole, part = 'floor(' ~ x ~ ')', '(' ~ x ~ ' - floor(' ~ x ~ ')) * 1099511627776' -%}
    (({{ whole_sum(whole) }} + {{ whole_sum(part) }} / 1099511627776) * {{ unit }})
{%- endmacro %}

{% macro total_of(name) -%}
    {{ total(name, 1099511627776 if name.endswith('amount_squared') else 1) }}
{%- endmacro %}
