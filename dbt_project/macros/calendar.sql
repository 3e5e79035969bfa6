{# Always counted from the issue date, so that a 29 February issue returns to it in leap years. #}
{% macro anniversary(issue_date, years) -%}
    {{ add_years(issue_date, years) }}
{%- endmacro %}

{# A month's last day stands for the later ones that it lacks. #}
{% macro completed_months(first, last) -%}
    (
        12 * (year({{ last }}) - year({{ first }})) + month({{ last }}) - month({{ first }})
        - case when day({{ first }}) > day({{ last }}) and day({{ add_days(last, 1) }}) > 1 then 1 else 0 end
    )
{%- endmacro %}

{# The share of a policy month that has passed on the day, after so many whole ones. #}
{% macro month_elapsed(issue_date, months, day) -%}
    {%- set opens, closes = add_months(issue_date, months), add_months(issue_date, months ~ ' + 1') -%}
    {{ days_between(opens, day) }} / {{ days_between(opens, closes) }}
{%- endmacro %}

{% macro completed_years(first, last) -%}
    cast(floor({{ completed_months(first, last) }} / 12) as integer)
{%- endmacro %}

{# The days that the span from first up to stop shares with another such span. #}
{% macro shared_days(first, stop, other_first, other_stop) -%}
    greatest(0, {{ days_between(
        'greatest(' ~ first ~ ', ' ~ other_first ~ ')', 'least(' ~ stop ~ ', ' ~ other_stop ~ ')'
    ) }})
{%- endmacro %}

{% macro age_at(birth_date, day, age_basis) -%}
    {%- set counted_to -%}
        {{ add_months(day, "case when " ~ age_basis ~ " = 'nearest' then 6 else 0 end") }}
    {%- endset -%}
    {{ completed_years(birth_date, counted_to) }}
{%- endmacro %}
