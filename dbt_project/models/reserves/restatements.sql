{{ config(materialized='table', tags='per_policy') }}

-- The report opens with what the opening extract showed. Something reported since, such as a death, may
-- have changed what the history says of that day.
with stated as (
    select
        policy_id,
        plan,
        sum_assured
    from {{ ref('extracted_in_force') }}
    where is_opening
),

recomputed as (
    select
        v.policy_id,
        v.plan,
        v.sum_assured,
        {% for name in amounts()[1:] -%}
        case when v.reason is null then v.{{ name }} end as {{ name }},
        {% endfor -%}
        v.exchange_rate
    from {{ ref('valuations') }} as v
    inner join {{ ref('known_policies') }} as p on v.policy_id = p.policy_id
    where
        v.point = 'opening'
        and p.filed_in <> 'policies'
        and exists (select 1 from stated)
        and not exists (
            select 1
            from {{ ref('extract_covers') }} as c
            inner join {{ ref('extract_dates') }} as d on c.book = d.book
            cross join {{ source('raw', 'settings') }} as s
            where c.policy_id = v.policy_id and s.opening_date > d.previous_date and s.opening_date < d.extract_date
        )
),

differing as (
    select
        coalesce(x.policy_id, r.policy_id) as policy_id,
        x.plan as stated_plan,
        r.plan as recomputed_plan,
        x.policy_id is not null as is_stated,
        r.policy_id is not null as is_recomputed,
        x.sum_assured as stated_sum,
        {% for name in amounts() -%}
        r.{{ name }},
        {% endfor -%}
        {{ each_integer(0, 1) }} as side
    from stated as x
    full outer join recomputed as r on x.policy_id = r.policy_id
    where {{ differ('x.plan', 'r.plan') }} or abs(coalesce(x.sum_assured, 0) - coalesce(r.sum_assured, 0)) > 0.005
)

-- Each row is added to the opening, and taken off again as a restatement.
select
    d.policy_id,
    case when d.side = 0 then d.stated_plan else d.recomputed_plan end as plan,
    p.currency,
    coalesce(plans.coverage, 'death') as coverage,
    coalesce(fx.value, now.exchange_rate)
    * coalesce(case when d.side = 0 then d.stated_sum else -d.sum_assured end, 0) as sum_assured,
    {% for name in amounts()[1:] -%}
    coalesce(fx.value, now.exchange_rate) * coalesce(
        d.{{ name }} * case when d.side = 0 then coalesce(d.stated_sum / nullif(d.sum_assured, 0), 1) else -1 end, 0
    ) as {{ name }},
    {% endfor -%}
    1 - 2 * d.side as policies
from differing as d
inner join {{ ref('known_policies') }} as p on d.policy_id = p.policy_id
cross join {{ source('raw', 'settings') }} as s
left join {{ source('raw', 'plans') }} as plans on coalesce(d.stated_plan, d.recomputed_plan) = plans.plan
left join {{ ref('index_periods') }} as fx on {{ quoted_on('fx', 'p.currency', 's.opening_date') }}
left join {{ ref('exchange_rates') }} as now on p.currency = now.currency
where case when d.side = 0 then d.is_stated else d.is_recomputed end
