{{ config(
    materialized='table', schema='reserves',
    pre_hook="{{ join_as_written(true) }}", post_hook="{{ join_as_written(false) }}"
) }}

-- The book is valued a second time, for the reasons, only if `policies` left some of it out.
with counts as (
    select
        (select count(*) from {{ ref('policies') }}) as valued,
        (
            select count(*) from {{ ref('policy_history') }} as h
            where h.valid_to is null
        ) as in_force
)

select
    v.policy_id,
    v.plan,
    v.reason,
    v.sum_assured * v.exchange_rate as sum_assured,
    v.sequence,
    v.currency,
    v.coverage,
    v.exchange_rate,
    v.ceded_sum * v.exchange_rate as ceded_sum,
    v.lacks_loading
from {{ ref('net_valuations') }} as v
-- As a filter of its own, the reason would be tested first, and the empty join could not cut the work short.
inner join counts as c on case when c.valued <> c.in_force then v.reason end is not null
where c.valued <> c.in_force and v.point = 'closing'
