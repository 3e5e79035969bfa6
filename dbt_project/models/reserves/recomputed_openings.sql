select
    policy_id,
    plan,
    currency,
    coverage,
    opens_the_report,
    sum_assured as own_sum,
    sum_assured * exchange_rate as sum_assured,
    reserve * exchange_rate as reserve,
    booked_reserve * exchange_rate as booked_reserve,
    expense_reserve * exchange_rate as expense_reserve,
    annual_premium * exchange_rate as annual_premium,
    ceded_sum * exchange_rate as ceded_sum,
    ceded_reserve * exchange_rate as ceded_reserve,
    1 as policies
from {{ ref('period_valuations') }}
where point = 'opening'
