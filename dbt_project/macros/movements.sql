{# Premiums stop and a reduced cover goes on. #}
{% macro conversions() -%} 'paid_up', 'extended_term' {%- endmacro %}

{# The holder ends the policy. #}
{% macro withdrawals() -%} 'lapse', 'surrender', 'cancelled', 'rider_cancelled' {%- endmacro %}

{# Cover ends, other than by death. #}
{% macro endings() -%} {{ withdrawals() }}, 'not_taken', 'maturity', 'expiry' {%- endmacro %}

{# The terms change and the status does not. #}
{% macro alterations() -%} 'sum_change', 'plan_change', 'correction' {%- endmacro %}
