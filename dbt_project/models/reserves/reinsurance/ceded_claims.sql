select
    c.treaty,
    k.plan,
    k.currency,
    {{ total('c.share * greatest(0, k.recent_amount)') }} as recent_amount,
    {{ total('c.share * k.payable') }} as ceded,
    {{ total(recoverable('c.share * k.payable', 't')) }} as recoverable
from {{ ref('claim_spans') }} as k
inner join {{ ref('cessions') }} as c on k.policy_id = c.policy_id and k.sequence = c.sequence
left join {{ source('raw', 'treaties') }} as t on c.treaty = t.treaty
group by c.treaty, k.plan, k.currency
