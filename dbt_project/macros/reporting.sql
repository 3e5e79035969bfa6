{# The largest of a row's amounts in the movement report, whatever its sign. #}
{% macro largest_amount() -%}
    greatest(
        abs(sum_assured), abs(reserve), abs(booked_reserve), abs(expense_reserve), abs(annual_premium),
        abs(ceded_sum), abs(ceded_reserve)
    )
{%- endmacro %}

{# A floating-point sum depends on the order of its rows, and that changes from run to run. This one
   adds multiples of 2^-40 as integers. Squares of amounts need more room, so theirs are 2^-20. #}
{% macro total(value, squares=false) -%}
    {%- set scale = 2 ** 20 if squares else 2 ** 40 -%}
    ({{ whole_sum('(' ~ value ~ ') * ' ~ scale) }} / {{ scale }})
{%- endmacro %}

{# The same, several times quicker, to 2^-30. Whole parts and fractions are added apart, and each sum is exact
   in a double for up to eight million rows. Adding 2^22 and taking it away rounds the fraction. #}
{% macro quick_total(value) -%}
    (sum(floor({{ value }})) + sum((({{ value }}) - floor({{ value }}) + 4194304e0) - 4194304e0))
{%- endmacro %}

{% macro total_of(name) -%}
    {{ total(name, name.endswith('amount_squared')) }}
{%- endmacro %}

{# Unlike <>, this is true where only one of the two is empty. #}
{% macro differ(one, other) -%}
    (not ({{ one }} is not distinct from {{ other }}))
{%- endmacro %}
