{{ config(materialized='table', tags='per_policy') }}

-- What was known on the opening date: the close kept for that day, or else that day's extract, or else the history.
with settings as (
    select opening_date
    from {{ source('raw', 'settings') }}
    where values_policies and not coalesce(has_previous_closing, false)
),

extracted as (
    select
        policy_id,
        plan,
        sum_assured
    from {{ ref('extracted_in_force') }}
    where is_opening
),

-- The covers of which the opening extract would have a row, if they were in force.
extractable as (
    select p.policy_id
    from {{ ref('known_policies') }} as p
    where
        p.filed_in <> 'policies'
        and exists (select 1 from extracted)
        and not exists (
            select 1
            from {{ ref('extract_covers') }} as c
            inner join {{ ref('extract_dates') }} as d on c.book = d.book
            cross join settings as s
            where c.policy_id = p.policy_id and s.opening_date > d.previous_date and s.opening_date < d.extract_date
        )
),

ceded_openings as (
    select * from {{ ref('recomputed_openings') }}
    where ceded_sum > 0 or ceded_reserve > 0
)

-- A close from before reinsurance kept no ceded figures, so the history's are scaled to its sums.
select
    k.policy_id,
    k.plan,
    k.currency,
    k.coverage,
    {% for name in amounts() if name not in ceded_amounts() -%}
    k.{{ name }},
    {% endfor -%}
    {% for name in ceded_amounts() -%}
    coalesce(k.{{ name }}, r.{{ name }} * coalesce(k.sum_assured / nullif(r.sum_assured, 0), 1), 0) as {{ name }},
    {% endfor -%}
    k.policies
from {{ source('raw', 'previous_closing') }} as k
inner join {{ source('raw', 'settings') }} as s on s.values_policies
left join ceded_openings as r on k.policy_id = r.policy_id

union all

-- An extract has no reserves, so the history's are scaled to its sums.
select
    x.policy_id,
    x.plan,
    p.currency,
    case when x.plan = r.plan then r.coverage else coalesce(plans.coverage, 'death') end as coverage,
    coalesce(x.sum_assured * coalesce(fx.value, now.exchange_rate), r.sum_assured, 0) as sum_assured,
    {% for name in amounts()[1:] -%}
    coalesce(r.{{ name }} * coalesce(x.sum_assured / nullif(r.own_sum, 0), 1), 0) as {{ name }},
    {% endfor -%}
    1 as policies
from extracted as x
cross join settings as s
inner join {{ ref('known_policies') }} as p on x.policy_id = p.policy_id
left join {{ ref('recomputed_openings') }} as r on x.policy_id = r.policy_id
left join {{ source('raw', 'plans') }} as plans on x.plan = plans.plan
left join {{ ref('index_periods') }} as fx on {{ quoted_on('fx', 'p.currency', 's.opening_date') }}
left join {{ ref('exchange_rates') }} as now on p.currency = now.currency

union all

select
    r.policy_id,
    r.plan,
    r.currency,
    r.coverage,
    {% for name in amounts() -%}
    r.{{ name }},
    {% endfor -%}
    r.policies
from {{ ref('recomputed_openings') }} as r
cross join settings
where
    not exists (
        select 1 from extracted as x
        where x.policy_id = r.policy_id
    )
    and not exists (
        select 1 from extractable as x
        where x.policy_id = r.policy_id
    )
    and not exists (
        select 1 from {{ ref('undone_exits') }} as u
        where u.policy_id = r.policy_id
    )
