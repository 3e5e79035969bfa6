{{ config(materialized='table', tags=['per_policy', 'before_python']) }}

-- Endorsements and claims name a policy. These are the covers that each name reaches.
with reached as (
    select
        policy_id as named,
        policy_id,
        'own' as reach
    from {{ ref('extract_covers') }}
    union all
    select
        base_policy_id as named,
        policy_id,
        'rider' as reach
    from {{ ref('extract_covers') }}
    where base_policy_id is not null
    union all
    select
        policy_number as named,
        policy_id,
        'certificate' as reach
    from {{ ref('extract_covers') }}
    where certificate is not null
),

told as (
    select
        r.policy_id,
        r.reach = 'own' as is_own,
        'movements' as told_by,
        -- A rider does not become paid-up with its policy. It ends.
        case when r.reach = 'rider' and m.movement in ({{ conversions() }}) then 'rider_cancelled' else m.movement end
            as movement,
        m.event_date,
        m.known_on,
        case when r.reach = 'own' then m.plan end as plan,
        case when r.reach = 'own' then m.issue_age end as issue_age,
        case when r.reach = 'own' then m.sex end as sex,
        case when r.reach = 'own' then m.smoker end as smoker,
        case when r.reach = 'own' then m.sum_assured end as sum_assured,
        case when r.reach = 'own' then m.annual_premium end as annual_premium,
        case when r.reach = 'own' then m.frequency end as frequency,
        case when r.reach = 'own' then m.term end as term,
        case when r.reach = 'own' then m.premium_term end as premium_term,
        case when r.reach = 'own' then m.expiry_date end as expiry_date,
        m.file,
        m.line,
        m.position
    from {{ ref('endorsements') }} as m
    inner join reached as r on m.policy_id = r.named
    where r.reach <> 'certificate' or m.movement in ('reinstatement', {{ endings() }})
    union all
    select
        r.policy_id,
        r.reach = 'own' as is_own,
        'claims' as told_by,
        'death' as movement,
        c.occurred as event_date,
        c.reported as known_on,
        null as plan,
        null as issue_age,
        null as sex,
        null as smoker,
        null as sum_assured,
        null as annual_premium,
        null as frequency,
        null as term,
        null as premium_term,
        null as expiry_date,
        c.file,
        c.line,
        c.position
    from {{ source('raw', 'claim_amounts') }} as c
    inner join {{ source('raw', 'settings') }} as s on c.reported <= s.as_of
    inner join reached as r on c.policy_id = r.named
    where c.is_death and r.reach <> 'certificate'
    union all
    -- Some extracts go on listing a cover that has left, with the cause as its status.
    select
        r.policy_id,
        true as is_own,
        'status' as told_by,
        r.status as movement,
        least(coalesce(r.exit_date, d.half_way), d.extract_date) as event_date,
        d.extract_date as known_on,
        null as plan,
        null as issue_age,
        null as sex,
        null as smoker,
        null as sum_assured,
        null as annual_premium,
        null as frequency,
        null as term,
        null as premium_term,
        null as expiry_date,
        null as file,
        null as line,
        0 as position
    from {{ ref('extract_runs') }} as r
    inner join {{ ref('extract_dates') }} as d on r.book = d.book and r.first_number = d.number
    where
        (not r.in_force or r.exit_date > d.previous_date)
        and not exists (
            select 1 from {{ ref('endorsements') }} as m
            where m.policy_id = r.policy_id and m.movement = r.status and m.known_on > d.previous_date
        )
),

reinstated as (
    select
        policy_id,
        max(event_date) as event_date,
        max(known_on) as known_on
    from told
    where movement = 'reinstatement'
    group by policy_id
),

-- A death counts if the cover has left for good since, whenever it was reported. It may also
-- follow a reinstatement so soon that no extract shows the cover again.
placed as (
    select
        t.*,
        case when t.movement = 'death' and back.policy_id is null then gone.number else captured.number end as number,
        case
            when t.movement = 'death' and back.policy_id is null and gone.number > 0
                then {{ within('t.known_on', 'gone') }}
            else t.known_on
        end as counted_on,
        row_number() over (
            partition by t.policy_id, t.movement = 'death'
            order by case t.told_by when 'movements' then 1 when 'status' then 2 else 3 end, t.event_date, t.position
        ) as repeat
    from told as t
    inner join {{ ref('extract_covers') }} as c on t.policy_id = c.policy_id
    left join {{ ref('extract_dates') }} as captured
        on
            c.book = captured.book
            and t.known_on <= captured.extract_date
            and (captured.number = 1 or t.known_on > captured.previous_date)
    left join {{ ref('extract_dates') }} as gone
        on c.book = gone.book and c.gone_in = gone.number and t.event_date <= gone.extract_date
    left join {{ ref('extract_dates') }} as last_gone on c.book = last_gone.book and c.gone_in = last_gone.number
    left join reinstated as back
        on t.policy_id = back.policy_id and t.event_date >= back.event_date and last_gone.extract_date < back.known_on
    -- Cancelling a rider leaves its policy in force.
    where t.movement <> 'rider_cancelled' or c.base_policy_id is not null
)

select
    policy_id,
    is_own,
    told_by,
    movement,
    {{ status_after('movement') }} as status,
    event_date,
    counted_on as known_on,
    number,
    row_number() over (
        partition by policy_id
        order by
            number nulls last,
            movement = 'death',
            movement <> 'issue',
            counted_on,
            event_date,
            movement not in ({{ alterations() }}),
            position,
            movement
    ) as rank,
    plan,
    issue_age,
    sex,
    smoker,
    sum_assured,
    annual_premium,
    frequency,
    term,
    premium_term,
    expiry_date,
    file,
    line
from placed
where movement <> 'death' or repeat = 1
