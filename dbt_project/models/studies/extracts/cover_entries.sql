{{ config(materialized='table', tags=['per_policy', 'before_python']) }}

with issues as (
    select
        policy_id,
        min(case when movement = 'issue' then known_on end) as known_on,
        bool_or(movement = 'issue' and is_own) as is_endorsed,
        max(case when movement = 'issue' then sum_assured end) as sum_assured,
        min(case when movement in ('sum_change', {{ conversions() }}) and is_own then number end) as changed_in
    from {{ ref('cover_notices') }}
    group by policy_id
),

entries as (
    select
        c.policy_id,
        c.issue_date,
        st.number,
        st.extract_date,
        st.previous_date,
        st.old_status as status,
        coalesce(c.first_in_force, c.first_listed) as first_shown_in,
        case when st.first_movement = 'reinstatement' then st.first_rank else 0 end as rank,
        case
            when st.number = 1 then 'first_extract'
            when st.first_movement = 'reinstatement' then 'reinstatement'
            -- A policy may take some months to reach the extracts.
            when
                i.is_endorsed or st.first_movement is not null or c.issue_date > {{ add_days('st.previous_date', -92) }}
                then 'issue'
        end as told_entry,
        c.base_policy_id is not null as is_rider,
        st.half_way,
        n.event_date as first_notice_date,
        n.known_on as first_notice_known_on,
        i.known_on as issue_known_on,
        case when i.changed_in <= coalesce(c.first_in_force, c.first_listed) and st.number > 1 then i.sum_assured end
            as issued_sum
    from {{ ref('extract_covers') }} as c
    inner join {{ ref('cover_steps') }} as st on c.policy_id = st.policy_id and st.is_entry
    left join issues as i on c.policy_id = i.policy_id
    left join {{ ref('cover_notices') }} as n on c.policy_id = n.policy_id and st.first_rank = n.rank
),

dated as (
    select
        *,
        greatest(issue_date, case told_entry
            when 'first_extract' then extract_date
            when 'reinstatement' then first_notice_date
            when 'issue' then issue_date
            else half_way
        end) as entered_on
    from entries
)

select
    e.policy_id,
    e.rank,
    e.told_entry is null as is_unexplained,
    coalesce(e.told_entry, case when e.is_rider then 'issue' else 'reinstatement' end) as entered_by,
    e.entered_on,
    greatest(e.entered_on, {{ within(
        "case e.told_entry when 'issue' then e.issue_known_on when 'reinstatement' then e.first_notice_known_on end", 'e'
    ) }}) as known_on,
    e.status,
    r.plan,
    r.issue_age,
    r.sex,
    r.smoker,
    coalesce(e.issued_sum, r.sum_assured) as sum_assured,
    r.annual_premium * coalesce(e.issued_sum / nullif(r.sum_assured, 0), 1) as annual_premium,
    r.frequency,
    r.term,
    r.premium_term,
    r.expiry_date
from dated as e
inner join {{ ref('extract_runs') }} as r on e.policy_id = r.policy_id and e.first_shown_in = r.first_number
