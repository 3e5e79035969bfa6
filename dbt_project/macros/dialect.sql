{# All that the models need beyond standard SQL, for each engine. #}

{# A day that the month lacks becomes its last: 29 February plus a year is 28 February. #}
{% macro add_months(day, months) %}{{ return(adapter.dispatch('add_months')(day, months)) }}{% endmacro %}
{% macro duckdb__add_months(day, months) -%}
    cast({{ day }} + to_months(cast({{ months }} as integer)) as date)
{%- endmacro %}
{% macro spark__add_months(day, months) -%}
    add_months({{ day }}, cast({{ months }} as integer))
{%- endmacro %}

{% macro add_years(day, years) %}{{ return(adapter.dispatch('add_years')(day, years)) }}{% endmacro %}
{% macro duckdb__add_years(day, years) -%}
    {#- Three times as quick as an interval. -#}
    case
        when day({{ day }}) = 29 then {{ add_months(day, '12 * (' ~ years ~ ')') }}
        else make_date(year({{ day }}) + ({{ years }}), month({{ day }}), day({{ day }}))
    end
{%- endmacro %}
{% macro spark__add_years(day, years) -%}
    {{ add_months(day, '12 * (' ~ years ~ ')') }}
{%- endmacro %}

{% macro add_days(day, days) %}{{ return(adapter.dispatch('add_days')(day, days)) }}{% endmacro %}
{% macro duckdb__add_days(day, days) -%}
    ({{ day }} + ({{ days }}))
{%- endmacro %}
{% macro spark__add_days(day, days) -%}
    date_add({{ day }}, cast({{ days }} as integer))
{%- endmacro %}

{% macro days_between(first, last) %}{{ return(adapter.dispatch('days_between')(first, last)) }}{% endmacro %}
{% macro duckdb__days_between(first, last) -%}
    ({{ last }} - {{ first }})
{%- endmacro %}
{% macro spark__days_between(first, last) -%}
    datediff({{ last }}, {{ first }})
{%- endmacro %}

{# In a select list: a row for each whole number from first to last. #}
{% macro each_integer(first, last) %}{{ return(adapter.dispatch('each_integer')(first, last)) }}{% endmacro %}
{% macro duckdb__each_integer(first, last) -%}
    unnest(generate_series({{ first }}, {{ last }}))
{%- endmacro %}
{% macro spark__each_integer(first, last) -%}
    explode(case when {{ first }} <= {{ last }} then sequence({{ first }}, {{ last }}) end)
{%- endmacro %}

{# The latest value that is not null, within the window. #}
{% macro carried(value, window) %}{{ return(adapter.dispatch('carried')(value, window)) }}{% endmacro %}
{% macro duckdb__carried(value, window) -%}
    last_value({{ value }} ignore nulls) over {{ window }}
{%- endmacro %}
{% macro spark__carried(value, window) -%}
    last_value({{ value }}) ignore nulls over {{ window }}
{%- endmacro %}

{# The exact sum of values rounded to integers, as a double. #}
{% macro whole_sum(value) %}{{ return(adapter.dispatch('whole_sum')(value)) }}{% endmacro %}
{% macro duckdb__whole_sum(value) -%}
    cast(sum(cast({{ value }} as hugeint)) as double)
{%- endmacro %}
{% macro spark__whole_sum(value) -%}
    cast(sum(cast({{ value }} as decimal(38, 0))) as double)
{%- endmacro %}

{# A hook. DuckDB takes a filtered book for a small one, and then holds it in memory to look a small table up in it. #}
{% macro join_as_written(is_on) -%}
    {%- if target.type == 'duckdb' -%}
        set disabled_optimizers = '{{ "join_order,build_side_probe_side" if is_on }}'
    {%- endif -%}
{%- endmacro %}
