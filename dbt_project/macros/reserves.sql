{# Per thousand, leaving out any fund, with the share h of the policy year gone. #}
{% macro ordinary_reserve(h) -%}
    case
        when is_paying then {{ between('initial_reserve', 'terminal_reserve', h) }}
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

{# Each span of a policy's history, where it enters the period and where it leaves it. A movement belongs to the
   period in which it was reported, so that the opening is what was known then.

   A reader that asks for one point runs only that branch. This is a macro because two models of one query read
   it, and DuckDB would keep a copy of every row of a shared model. #}
{% macro spans_at_points() -%}
    select h.*, 'closing' as point, s.as_of as valued_on
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    where s.values_policies and h.valid_to is null

    union all

    select h.*, 'opening' as point, greatest(s.opening_date, h.valid_from) as valued_on
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    where s.values_policies and {{ was_in_force('h', 's.opening_date') }}

    union all

    select h.*, 'start' as point, greatest(s.opening_date, h.valid_from) as valued_on
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    where
        s.values_policies and coalesce(h.known_on > s.opening_date, true)
        and (h.valid_to is null or least(h.end_known_on, h.cover_end) > s.opening_date)

    union all

    select h.*, 'end' as point, greatest(s.opening_date, h.valid_to) as valued_on
    from {{ ref('policy_history') }} as h
    cross join {{ source('raw', 'settings') }} as s
    where s.values_policies and h.valid_to is not null and least(h.end_known_on, h.cover_end) > s.opening_date
{%- endmacro %}

{# The due date of the last instalment (0) or the next (1). Those that are not whole months apart fall evenly through
   the policy year. #}
{% macro instalment_date(ahead) -%}
    {%- set year_days = days_between('year_start', 'year_end') -%}
    {%- set this_year = 'floor(%s * frequency / %s)' % (days_between('year_start', 'year_day'), year_days) -%}
    case
        when frequency <= 12 then {{ add_months('issue_date', '(instalments + %d) * 12 / frequency' % ahead) }}
        else {{ add_days(
            'year_start', 'cast(ceil((%s + %d) * %s / frequency) as integer)' % (this_year, ahead, year_days)
        ) }}
    end
{%- endmacro %}

{# The factors f of a plan that refunds premiums on death refund net ones. A paying policy p adds the rest of
   its own. #}
{% macro with_own_refund(factor) -%}
    case
        when f.refund_{{ factor }} <> 0 and p.is_paying and p.sum_assured <> 0 and p.annual_premium is not null
            then f.{{ factor }} + (1000 * p.annual_premium / p.sum_assured - f.refunded_premium) * f.refund_{{ factor }}
        else f.{{ factor }}
    end
{%- endmacro %}

{# How an amount moved between a span's entry e and its leaving l: by its own growth, or else by its currency's. #}
{% macro drift(amount) -%}
    case
        when c.is_growth then l.{{ amount }} - e.{{ amount }} * l.exchange_rate
        else e.{{ amount }} * (l.exchange_rate - e.exchange_rate)
    end
{%- endmacro %}
