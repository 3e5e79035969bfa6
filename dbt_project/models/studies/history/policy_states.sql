{{ config(materialized='table', tags=['per_policy', 'before_python']) }}

with eventful as (
    select
        policy_line,
        event_date,
        known_on,
        movement,
        null as entered_by,
        origin,
        position,
        expiry_date,
        plan,
        sex,
        smoker,
        sum_assured,
        annual_premium,
        frequency,
        issue_age,
        term,
        premium_term
    from {{ ref('policy_events') }}
    where not is_only_event

    union all

    -- A cover that is first seen paid-up starts as if it were converted on that day.
    select
        policy_line,
        entered_on as event_date,
        entry_known_on as known_on,
        case when entry_status = 'active' then 'issue' else entry_status end as movement,
        entered_by,
        filed_in as origin,
        0 as position,
        extended_to as expiry_date,
        plan,
        sex,
        smoker,
        sum_assured,
        annual_premium,
        frequency,
        issue_age,
        term,
        premium_term
    from {{ ref('known_policies') }}
    where entry_status <> 'active' or policy_line in (
        select e.policy_line from {{ ref('policy_events') }} as e
        where not e.is_only_event
    )
),

events as (
    select
        e.*,
        -- One day's events: alterations, the end of a term, its renewal, the rest as filed, death.
        row_number() over (
            partition by e.policy_line
            order by
                e.event_date,
                case
                    when e.entered_by is not null then 0
                    when e.movement = 'death' then 5
                    when e.origin = 'extracts' then 4
                    when e.movement in ({{ alterations() }}) then 1
                    when e.movement in ('maturity', 'expiry') then 2
                    when e.movement = 'renewal' then 3
                    else 4
                end,
                e.position
        ) as sequence,
        min(case when e.movement = 'death' then e.event_date end)
            over (partition by e.policy_line) as death_date,
        case
            -- Only a renewal in the movements of the policies file brings a cover back.
            when e.movement = 'renewal' and e.origin in ('plan', 'extracts') then null
            when e.movement in ('issue', 'reinstatement', 'renewal') then 'active'
            when e.movement not in ({{ alterations() }}) then e.movement
        end as new_status,
        e.movement in ({{ conversions() }}) as converts
    from eventful as e
)

select
    policy_line,
    sequence,
    event_date,
    -- A state is known once every event that leads to it is.
    max(known_on) over so_far as known_on,
    coalesce(entered_by, movement) as movement,
    {{ carried('new_status', 'so_far') }} as status,
    {{ carried('plan', 'so_far') }} as plan,
    {{ carried('issue_age', 'so_far') }} as issue_age,
    {{ carried('sex', 'so_far') }} as sex,
    {{ carried('smoker', 'so_far') }} as smoker,
    {{ carried('frequency', 'so_far') }} as frequency,
    -- The -1 stops a policy's own terms from being carried into another plan.
    nullif({{ carried("coalesce(term, case when movement = 'plan_change' then -1 end)", 'so_far') }}, -1)
        as term,
    nullif({{ carried("coalesce(premium_term, case when movement = 'plan_change' then -1 end)", 'so_far') }}, -1)
        as premium_term,
    -- A conversion's row does not touch what a reinstatement brings back.
    {{ carried('case when not converts then sum_assured end', 'so_far') }} as full_sum,
    -- A cover that is first seen paid-up has only that row's premium for its expense reserve.
    {{ carried(
        'case when not converts then annual_premium when entered_by is not null then nullif(annual_premium, 0) end',
        'so_far'
    ) }} as annual_premium,
    -- The -1 stops the sum before a conversion from being carried past it.
    nullif({{ carried('coalesce(sum_assured, case when converts then -1 end)', 'so_far') }}, -1) as reduced_sum,
    {{ carried('case when converts then event_date end', 'so_far') }} as converted_on,
    -- An expiry is always after its own row's date, which therefore stands for none.
    nullif(
        {{ carried('case when converts then coalesce(expiry_date, event_date) end', 'so_far') }},
        {{ carried('case when converts then event_date end', 'so_far') }}
    ) as expiry_date,
    {{ carried("case when movement = 'renewal' then event_date end", 'so_far') }} as renewed_on,
    lead(event_date) over in_order as next_date,
    lead(movement) over in_order as next_movement,
    greatest(max(known_on) over so_far, lead(known_on) over in_order) as next_known_on,
    -- A correction says what was true all along.
    {{ carried("case when movement = 'correction' then issue_age end", 'later') }} as corrected_issue_age,
    {{ carried("case when movement = 'correction' then sex end", 'later') }} as corrected_sex,
    {{ carried("case when movement = 'correction' then smoker end", 'later') }} as corrected_smoker,
    min(case when movement = 'reinstatement' then event_date end) over later as reinstated_on,
    min(case when movement = 'not_taken' then known_on end) over later as not_taken_on
from events
-- A death reported late undoes what the company recorded in the meantime.
where
    death_date is null
    or entered_by is not null
    or event_date < death_date
    or (event_date = death_date and movement not in ({{ endings() }}, {{ conversions() }}))
window
    in_order as (partition by policy_line order by sequence),
    so_far as (partition by policy_line order by sequence rows unbounded preceding),
    later as (partition by policy_line order by sequence rows between 1 following and unbounded following)
