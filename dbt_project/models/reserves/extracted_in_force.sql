select
    d.extract_date = s.opening_date as is_opening,
    d.number = d.last_number as is_closing,
    r.policy_id,
    r.plan,
    r.sum_assured
from {{ ref('extract_dates') }} as d
inner join {{ source('raw', 'settings') }} as s
    on s.values_policies and (d.extract_date = s.opening_date or d.number = d.last_number)
inner join {{ ref('extract_runs') }} as r
    on d.book = r.book and d.number between r.first_number and r.last_number and r.in_force
where r.issue_date <= d.extract_date
