with ceded as (
    select
        c.policy_id,
        c.sequence,
        c.point,
        least(1, {{ total_share('c.share') }}) as share_ceded,
        {{ total('c.ceded_reserve') }} as ceded_reserve,
        {{ total(recoverable('c.ceded_reserve', 'c')) }} as recoverable
    from {{ ref('ceded_valuations') }} as c
    group by c.policy_id, c.sequence, c.point
)

select
    v.*,
    coalesce(c.share_ceded, 0) as share_ceded,
    v.sum_assured * coalesce(c.share_ceded, 0) as ceded_sum,
    coalesce(c.ceded_reserve, 0) as ceded_reserve,
    coalesce(c.recoverable, 0) as recoverable
from {{ ref('valuations') }} as v
left join ceded as c on v.policy_id = c.policy_id and v.sequence = c.sequence and v.point = c.point
