{{ config(meta={
    'description': 'These covers are not in force, or not for the same sum, in both the last extract and the close.',
    'dagster': {'ref': {'name': 'policies'}}
}) }}

with extracted as (
    select * from {{ ref('extracted_in_force') }}
    where is_closing
),

closing as (
    select
        policy_id,
        sum_assured / exchange_rate as sum_assured
    from {{ ref('policies') }}
    union all
    select
        policy_id,
        sum_assured / exchange_rate as sum_assured
    from {{ ref('unvalued') }}
),

valued as (
    select
        v.policy_id,
        v.sum_assured
    from closing as v
    inner join {{ ref('known_policies') }} as p on v.policy_id = p.policy_id
    where p.filed_in <> 'policies'
)

select
    c.file,
    c.line,
    x.sum_assured as extracted_sum,
    v.sum_assured as valued_sum,
    coalesce(x.policy_id, v.policy_id) as policy_id
from extracted as x
full outer join valued as v on x.policy_id = v.policy_id
left join {{ ref('extract_covers') }} as c on coalesce(x.policy_id, v.policy_id) = c.policy_id
where
    v.policy_id is null
    or (x.policy_id is null and coalesce(c.issue_date <= c.last_shown_on, true))
    or abs(x.sum_assured - v.sum_assured) > 0.005
