{# Per thousand, leaving out any fund, with the share h of the policy year gone. #}
{% macro ordinary_reserve(h) -%}
    case
        when status = 'active' then {{ between('initial_reserve', 'terminal_reserve', h) }}
        when status = 'paid_up' then {{ between('initial_single_premium', 'single_premium', h) }}
        when policy_year = expiry_year
            then 1000 * (initial_claims - terminal_claims) / nullif(initial_discount, 0)
            * (expiry_elapsed - year_elapsed)
        else 1000 * {{ between(
            '(initial_claims - unbought_claims) / nullif(initial_discount, 0)',
            '(terminal_claims - unbought_claims) / nullif(terminal_discount, 0)',
            h
        ) }}
    end
{%- endmacro %}

{# The same for the whole of the pure endowment that a conversion bought. #}
{% macro pure_endowment_reserve(h) -%}
    case
        when endowment > 0
            then endowment * maturity_discount
            * {{ between('1 / nullif(initial_discount, 0)', '1 / nullif(terminal_discount, 0)', h) }}
    end
{%- endmacro %}
