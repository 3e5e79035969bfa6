{{ config(materialized='table', tags=['per_policy', 'before_python']) }}

with told as (
    select
        policy_id,
        number,
        max_by(status, case when status is not null then rank end) as told_status,
        min_by(movement, case when status is not null then rank end) as first_movement,
        min(case when status is not null then rank end) as first_rank,
        bool_or(is_own) as has_own_notice
    from {{ ref('cover_notices') }}
    where number > 1
    group by policy_id, number
),

steps as (
    select
        policy_id,
        first_number as number
    from {{ ref('extract_runs') }}
    where in_force
    union distinct
    select
        policy_id,
        last_number + 1 as number
    from {{ ref('extract_runs') }}
    where in_force
    union distinct
    select
        policy_id,
        number
    from told
),

compared as (
    select
        st.policy_id,
        st.number,
        d.extract_date,
        d.previous_date,
        d.half_way,
        c.issue_date > d.first_date as is_new,
        coalesce(b.status, 'absent') as old_status,
        coalesce(a.status, 'absent') as status,
        a.plan,
        a.issue_age,
        a.sex,
        a.smoker,
        a.sum_assured,
        a.annual_premium,
        a.frequency,
        a.term,
        a.premium_term,
        a.expiry_date,
        case
            when a.status is null or b.status is null then null
            when {{ differ('a.expiry_date', 'b.expiry_date') }} and a.status = 'extended_term' then 'extended_term'
            when
                {{ differ('a.plan', 'b.plan') }}
                or {{ differ('a.term', 'b.term') }}
                or {{ differ('a.premium_term', 'b.premium_term') }}
                then 'plan_change'
            when a.issue_age <> b.issue_age or a.sex <> b.sex or a.smoker <> b.smoker then 'correction'
            when {{ differ('a.sum_assured', 'b.sum_assured') }} then 'sum_change'
            when
                {{ differ('a.annual_premium', 'b.annual_premium') }}
                or {{ differ('a.frequency', 'b.frequency') }}
                or {{ differ('a.issue_age', 'b.issue_age') }}
                or {{ differ('a.sex', 'b.sex') }}
                or {{ differ('a.smoker', 'b.smoker') }}
                then 'details'
        end as alteration,
        t.first_movement,
        t.first_rank,
        t.told_status,
        coalesce(
            t.told_status = coalesce(a.status, 'absent') and (t.has_own_notice or coalesce(a.in_force, b.in_force)),
            false
        ) as agrees
    from steps as st
    inner join {{ ref('extract_covers') }} as c on st.policy_id = c.policy_id
    inner join {{ ref('extract_dates') }} as d on c.book = d.book and st.number = d.number
    left join told as t on st.policy_id = t.policy_id and st.number = t.number
    left join {{ ref('extract_runs') }} as b
        on st.policy_id = b.policy_id and b.in_force and st.number - 1 between b.first_number and b.last_number
    left join {{ ref('extract_runs') }} as a
        on st.policy_id = a.policy_id and a.in_force and st.number between a.first_number and a.last_number
),

-- A cover may have come and gone, by its endorsements, before any extract showed it.
entered as (
    select
        *,
        min(case
            when status <> 'absent' or (agrees and (is_new or first_movement in ('issue', 'reinstatement'))) then number
        end) over (partition by policy_id) as entry_number
    from compared
)

select
    policy_id,
    number,
    number = entry_number as is_entry,
    extract_date,
    previous_date,
    half_way,
    case when number = 1 then status when number = entry_number then 'active' else old_status end as old_status,
    status,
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
    alteration,
    agrees,
    case when agrees then first_movement end as first_movement,
    case when agrees then first_rank end as first_rank
from entered
where number >= entry_number
