{% set terms = ['plan', 'sex', 'smoker', 'sum_assured', 'annual_premium', 'frequency'] %}

select
    policy_id,
    issue_date as event_date,
    issue_date as known_on,
    'issue' as movement,
    line,
    cast(null as date) as expiry_date,
    {% for term in terms %}{{ term }},
    {% endfor %}issue_age
from {{ ref('known_policies') }}

union all

-- An amount on an exit's row, often 0, must not be what a reinstatement brings back.
select
    m.policy_id,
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
where m.date <= s.as_of and coalesce(m.reported_date, m.date) <= s.as_of

union all

select
    policy_id,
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
    -- The ledger has the last word on an exit that it holds, and knows when it was reported.
    and (
        status in ('maturity', 'expiry')
        or not exists (
            select 1 from {{ source('raw', 'movements') }} as m
            where m.policy_id = p.policy_id and m.movement = p.status
        )
    )
