{{ config(materialized='table', tags='per_policy') }}

with covered as (
    select
        h.policy_id,
        h.sequence,
        h.issue_date,
        h.sum_assured,
        h.ceded_share as filed_share,
        h.currency as own_currency,
        t.*
    from {{ ref('policy_history') }} as h
    inner join {{ source('raw', 'treaty_plans') }} as p on h.plan = p.plan
    inner join {{ source('raw', 'treaties') }} as t on p.treaty = t.treaty
    where h.issue_date between t.issued_from and t.issued_to and (t.kind <> 'ceded_sums' or h.ceded_share > 0)
),

series as (
    select
        *,
        first_day = min(first_day) over (partition by index_name) as is_first
    from {{ ref('index_periods') }}
    where index_name in (
        select c.currency from covered as c
        union
        select c.own_currency from covered as c
    )
),

issue_dates as (
    select distinct issue_date from covered
    where currency <> own_currency
),

-- Sums meet a retention at the rates of their issue date, so that a share does not move with the currency.
rates as (
    select
        d.issue_date,
        i.index_name as currency,
        i.value,
        d.issue_date < i.first_day as is_later
    from issue_dates as d
    inner join series as i on d.issue_date < i.stop and (d.issue_date >= i.first_day or i.is_first)
),

-- The retention and the maximum become shares of the sum assured.
step_0 as (
    select
        c.policy_id,
        c.sequence,
        c.treaty,
        c.kind,
        c.position,
        c.share as treaty_share,
        c.filed_share,
        {% for name in ['retention', 'maximum'] -%}
        case when c.{{ name }} = 0 then 0 else c.{{ name }} / nullif(c.sum_assured, 0) end
        * case when c.currency <> c.own_currency then coalesce(stated.value, 1) / coalesce(own.value, 1) else 1 end
            as {{ name }},
        {% endfor -%}
        c.currency is not null and c.sum_assured is null as lacks_sum,
        coalesce(c.currency <> c.own_currency and (own.is_later or stated.is_later), false) as predates_rates,
        0 as share_0,
        1 as left_0
    from covered as c
    left join rates as own on c.issue_date = own.issue_date and c.own_currency = own.currency
    left join rates as stated on c.issue_date = stated.issue_date and c.currency = stated.currency
),

-- Each treaty takes from what those of a lower order have left.
{% for step in [1, 2, 3, 4] -%}
taken_{{ step }} as (
    select
        *,
        case
            when position <> {{ step }} or lacks_sum then share_{{ step - 1 }}
            when kind = 'ceded_sums' then treaty_share * least(1, filed_share)
            else least(treaty_share * greatest(0, left_{{ step - 1 }} - retention), maximum)
        end as share_{{ step }}
    from step_{{ step - 1 }}
),

{% if not loop.last -%}
step_{{ step }} as (
    select
        *,
        1 - sum(share_{{ step }}) over (partition by policy_id, sequence) as left_{{ step }}
    from taken_{{ step }}
),

{% endif -%}
{% endfor -%}
undescribed as (
    select
        h.policy_id,
        h.sequence,
        h.ceded_share
    from {{ ref('policy_history') }} as h
    where h.ceded_share > 0 and not exists (
        select 1 from covered as c
        where c.policy_id = h.policy_id and c.sequence = h.sequence and c.kind = 'ceded_sums'
    )
)

select
    policy_id,
    sequence,
    treaty,
    share_4 as share,
    lacks_sum,
    predates_rates
from taken_4
union all
select
    policy_id,
    sequence,
    null as treaty,
    least(1, ceded_share) as share,
    false as lacks_sum,
    false as predates_rates
from undescribed
