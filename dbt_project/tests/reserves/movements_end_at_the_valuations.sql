{{ config(meta={
    'description': 'The report does not open with the policies then in force, or close with those valued.',
    'dagster': {'ref': {'name': 'movements'}}
}) }}

with totals as (
    select
        coalesce(sum(case when m.section = 'opening' then m.policies end), 0) as opening_policies,
        coalesce(sum(case when m.section = 'closing' then m.policies end), 0) as closing_policies,
        coalesce(sum(case when m.section = 'closing' then m.booked_reserve end), 0) as closing_reserve,
        (
            select count(distinct h.policy_id)
            from {{ ref('policy_history') }} as h
            inner join {{ source('raw', 'settings') }} as s on s.values_policies and h.known_on <= s.opening_date
            where
                coalesce(h.end_known_on > s.opening_date, true) and coalesce(h.cover_end > s.opening_date, true)
        ) - (select coalesce(sum(r.policies), 0) from {{ ref('restatements') }} as r) as then_in_force,
        (select count(*) from {{ ref('policies') }}) + (select count(*) from {{ ref('unvalued') }}) as in_force,
        (select coalesce(sum(p.booked_reserve), 0) from {{ ref('policies') }} as p) as booked
    from {{ ref('movements') }} as m
)

select * from totals
where
    opening_policies <> then_in_force
    or closing_policies <> in_force
    or abs(closing_reserve - booked) > 0.005 + 1e-11 * booked
