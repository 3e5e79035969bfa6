{# The share of a sum that a treaty takes, if its turn has come, from the share that is left. #}
{% macro treaty_takes(turn, left, taken_before) -%}
    case
        when position <> {{ turn }} or lacks_sum then {{ taken_before }}
        when kind = 'ceded_sums' then treaty_share * least(1, filed_share)
        else least(treaty_share * greatest(0, {{ left }} - retention), maximum)
    end
{%- endmacro %}
