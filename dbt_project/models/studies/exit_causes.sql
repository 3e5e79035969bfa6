{{ config(materialized='table') }}

with exits as (
    select
        count(case when h.ended_by = 'unknown' then 1 end) as uncounted,
        count(case when h.has_unknown_cause then 1 end) as unexplained,
        count(case when h.ended_by in ({{ withdrawals() }}) then 1 end) as lapses,
        count(case when h.ended_by = 'death' then 1 end) as deaths
    from {{ ref('policy_history') }} as h
    inner join {{ source('raw', 'settings') }} as s on h.valid_to >= greatest(s.window_start, s.stated_observed_from)
    where not h.is_rider and not h.is_short_term
)

select
    uncounted <= 0.1 * (uncounted + lapses) as lapses_are_known,
    unexplained = 0 or deaths > 0 as deaths_are_known
from exits
