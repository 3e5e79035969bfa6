{# Like total, but to the last digit of a share, which is later multiplied by large sums. #}
{% macro total_share(share) -%}
    ({{ total('(' ~ share ~ ') * 1073741824') }} / 1073741824)
{%- endmacro %}

{# What is counted of an amount ceded under a treaty. With no treaty, the reinsurer is unknown, and nothing is. #}
{% macro recoverable(ceded, treaty) -%}
    ({{ ceded }}) * coalesce(1 - {{ treaty }}.default_probability, 0)
{%- endmacro %}

{# The same sum as total, and quicker where most values are 0. #}
{% macro sparse_total(value) -%}
    coalesce({{ total('nullif(' ~ value ~ ', 0)') }}, 0)
{%- endmacro %}
