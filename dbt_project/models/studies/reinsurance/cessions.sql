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
treaty_terms as (
    select
        c.policy_id,
        c.sequence,
        c.treaty,
        c.kind,
        c.position,
        c.share as treaty_share,
        c.filed_share,
        case when c.retention = 0 then 0 else c.retention / nullif(c.sum_assured, 0) end
        * case when c.currency <> c.own_currency then coalesce(stated.value, 1) / coalesce(own.value, 1) else 1 end
            as retention,
        case when c.maximum = 0 then 0 else c.maximum / nullif(c.sum_assured, 0) end
        * case when c.currency <> c.own_currency then coalesce(stated.value, 1) / coalesce(own.value, 1) else 1 end
            as maximum,
        c.currency is not null and c.sum_assured is null as lacks_sum,
        coalesce(c.currency <> c.own_currency and (own.is_later or stated.is_later), false) as predates_rates
    from covered as c
    left join rates as own on c.issue_date = own.issue_date and c.own_currency = own.currency
    left join rates as stated on c.issue_date = stated.issue_date and c.currency = stated.currency
),

-- Each treaty takes from what those of a lower order have left.
first_turn as (
    select
        *,
        {{ treaty_takes(1, '1', '0') }} as share_1
    from treaty_terms
),

second_turn as (
    select
        *,
        {{ treaty_takes(2, '1 - sum(share_1) over (partition by policy_id, sequence)', 'share_1') }} as share_2
    from first_turn
),

third_turn as (
    select
        *,
        {{ treaty_takes(3, '1 - sum(share_2) over (partition by policy_id, sequence)', 'share_2') }} as share_3
    from second_turn
),

fourth_turn as (
    select
        *,
        {{ treaty_takes(4, '1 - sum(share_3) over (partition by policy_id, sequence)', 'share_3') }} as share_4
    from third_turn
),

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
from fourth_turn
union all
select
    policy_id,
    sequence,
    null as treaty,
    least(1, ceded_share) as share,
    false as lacks_sum,
    false as predates_rates
from undescribed
