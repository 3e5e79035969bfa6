{# Premiums stop and a reduced cover goes on. #}
{% macro conversions() -%} 'paid_up', 'extended_term' {%- endmacro %}

{# The holder ends the policy. #}
{% macro withdrawals() -%} 'lapse', 'surrender', 'cancelled', 'rider_cancelled' {%- endmacro %}

{# Cover ends, other than by death. #}
{% macro endings() -%} {{ withdrawals() }}, 'not_taken', 'maturity', 'expiry', 'unknown' {%- endmacro %}

{# The terms change and the status does not. #}
{% macro alterations() -%} 'sum_change', 'plan_change', 'correction' {%- endmacro %}

{# What an extract says of a cover, and a change in which makes an event. #}
{% macro cover_terms() -%}
    plan, issue_age, sex, smoker, sum_assured, annual_premium, frequency, term, premium_term, expiry_date
{%- endmacro %}

{# The status in which a movement leaves a cover. It is empty for one that leaves it as it was. #}
{% macro status_after(movement) -%}
    case
        when {{ movement }} in ('issue', 'reinstatement') then 'active'
        when {{ movement }} in ({{ conversions() }}) then {{ movement }}
        when {{ movement }} in ('death', {{ endings() }}) then 'absent'
    end
{%- endmacro %}

{# A day moved, if need be, into the time between an extract and the one before it. #}
{% macro within(day, extract) -%}
    least(greatest({{ day }}, {{ add_days(extract ~ '.previous_date', 1) }}), {{ extract }}.extract_date)
{%- endmacro %}
