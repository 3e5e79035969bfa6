{{ config(materialized='table', tags='per_policy') }}

{% set terms = ['plan', 'sex', 'smoker', 'sum_assured', 'annual_premium', 'frequency'] %}

with events as (
    -- An amount on an exit's row, often 0, must not be what a reinstatement brings back.
    select
        -- A number joins and sorts much faster than the id.
        p.line as policy_line,
        p.issue_date,
        m.date as event_date,
        greatest(m.date, m.reported_date) as known_on,
        m.movement,
        m.line,
        m.expiry_date,
        {% for term in terms -%}
        case when m.movement not in ({{ endings() }}) then m.{{ term }} end as {{ term }},
        {% endfor -%}
        case
            when m.movement = 'correction'
                then coalesce(m.issue_age, {{ age_at('m.birth_date', 'p.issue_date', 's.age_basis') }})
        end as issue_age
    from {{ source('raw', 'movements') }} as m
    inner join {{ ref('known_policies') }} as p on m.policy_id = p.policy_id
    cross join {{ source('raw', 'settings') }} as s
    where
        m.date <= s.as_of and coalesce(m.reported_date, m.date) <= s.as_of
        -- Cancelling a rider leaves its base policy in force.
        and (m.movement <> 'rider_cancelled' or p.is_rider)

    union all

    select
        line as policy_line,
        issue_date,
        exit_date as event_date,
        exit_date as known_on,
        status as movement,
        line,
        null as expiry_date,
        {% for term in terms %}null as {{ term }},
        {% endfor %}null as issue_age
    from {{ ref('known_policies') }} as p
    where
        exit_date is not null
        and (status <> 'rider_cancelled' or is_rider)
        -- The ledger has the last word on an exit that it holds, and knows when it was reported.
        and not exists (
            select 1 from {{ source('raw', 'movements') }} as m
            where m.policy_id = p.policy_id and m.movement = p.status and m.movement not in ('maturity', 'expiry')
        )
),

plain_exits as (
    select policy_line
    from events
    group by policy_line
    having count(*) = 1 and bool_and(event_date > issue_date and movement in ('death', {{ endings() }}))
)

select
    e.*,
    x.policy_line is not null as is_only_event
from events as e
left join plain_exits as x on e.policy_line = x.policy_line
