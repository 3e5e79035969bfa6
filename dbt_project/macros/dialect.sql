{# All that the models need beyond standard SQL. Another engine implements these. #}

{# A day that the month lacks becomes its last: 29 February plus a year is 28 February. #}
{% macro add_months(day, months) %}{{ return(adapter.dispatch('add_months')(day, months)) }}{% endmacro %}
{% macro duckdb__add_months(day, months) -%}
    cast({{ day }} + to_months(cast({{ months }} as integer)) as date)
{%- endmacro %}

{% macro add_days(day, days) %}{{ return(adapter.dispatch('add_days')(day, days)) }}{% endmacro %}
{% macro duckdb__add_days(day, days) -%}
    ({{ day }} + ({{ days }}))
{%- endmacro %}

{% macro days_between(first, last) %}{{ return(adapter.dispatch('days_between')(first, last)) }}{% endmacro %}
{% macro duckdb__days_between(first, last) -%}
    ({{ last }} - {{ first }})
{%- endmacro %}

{# In a select list: a row for each whole number from first to last. #}
{% macro each_integer(first, last) %}{{ return(adapter.dispatch('each_integer')(first, last)) }}{% endmacro %}
{% macro duckdb__each_integer(first, last) -%}
    unnest(generate_series({{ first }}, {{ last }}))
{%- endmacro %}

{# The latest value that is not null, within the window. #}
{% macro carried(value, window) %}{{ return(adapter.dispatch('carried')(value, window)) }}{% endmacro %}
{% macro duckdb__carried(value, window) -%}
    last_value({{ value }} ignore nulls) over {{ window }}
{%- endmacro %}

{# The exact sum of values rounded to integers, as a double. #}
{% macro whole_sum(value) %}{{ return(adapter.dispatch('whole_sum')(value)) }}{% endmacro %}
{% macro duckdb__whole_sum(value) -%}
    cast(sum(cast({{ value }} as bigint)) as double)
{%- endmacro %}
