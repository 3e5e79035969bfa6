select
    policy_id,
    sequence,
    least(1, {{ total_share('share') }}) as share_ceded
from {{ ref('cessions') }}
where share > 0
group by policy_id, sequence
