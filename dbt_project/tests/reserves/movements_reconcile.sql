{{ config(meta={
    'description': 'The opening and the movements do not add up to the closing.',
    'dagster': {'ref': {'name': 'movements'}}
}) }}

with differences as (
    select
        plan,
        currency,
        coverage,
        sum(case when section = 'closing' then -policies else policies end) as policies,
        sum(case when section = 'closing' then -sum_assured else sum_assured end) as sum_assured,
        sum(case when section = 'closing' then -reserve else reserve end) as reserve,
        sum(case when section = 'closing' then -booked_reserve else booked_reserve end) as booked_reserve,
        sum(case when section = 'closing' then -expense_reserve else expense_reserve end) as expense_reserve,
        sum(case when section = 'closing' then -annual_premium else annual_premium end) as annual_premium,
        sum(case when section = 'closing' then -ceded_sum else ceded_sum end) as ceded_sum,
        sum(case when section = 'closing' then -ceded_reserve else ceded_reserve end) as ceded_reserve,
        sum(case when section = 'closing' then -retained_sum else retained_sum end) as retained_sum,
        sum(case when section = 'closing' then -retained_reserve else retained_reserve end) as retained_reserve,
        max(greatest(abs(sum_assured), abs(reserve))) as size
    from {{ ref('movements') }}
    group by plan, currency, coverage
)

-- Half a cent, and the rounding of floating-point sums.
select * from differences
where
    greatest(abs(policies), {{ largest_amount() }}, abs(retained_sum), abs(retained_reserve))
    > 0.005 + 1e-11 * size
