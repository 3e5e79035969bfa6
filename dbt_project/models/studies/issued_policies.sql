select
    plan,
    has_base_policy,
    year(issue_date) as year,
    sum_assured * exchange_rate as sum_assured,
    annual_premium * exchange_rate as annual_premium
from {{ ref('policy_history') }}
where
    opened_by = 'issue'
    and is_taken
    and not is_short_term
    -- An ending on the issue date is a policy not taken.
    and not coalesce(valid_to = issue_date and ended_by in ({{ endings() }}), false)
