{{ config(materialized='view' if target.type == 'duckdb' else 'table', tags=['per_policy', 'before_python']) }}

with filed as (
    select
        'policies' as filed_in,
        coalesce(p.position, p.line) as policy_line,
        p.file,
        p.line,
        p.policy_id,
        p.policy_number,
        p.certificate,
        p.base_policy_id,
        p.issue_date,
        'issue' as entered_by,
        p.issue_date as entered_on,
        p.issue_date as entry_known_on,
        'active' as entry_status,
        cast(null as date) as observed_from,
        p.plan,
        coalesce(p.issue_age, {{ age_at('p.birth_date', 'p.issue_date', 's.age_basis') }}) as issue_age,
        p.sex,
        p.smoker,
        p.sum_assured,
        p.annual_premium,
        p.frequency,
        p.term,
        p.premium_term,
        cast(null as date) as extended_to,
        case when coalesce(p.paid_to <= p.expiry_date, true) then p.expiry_date end as expiry_date,
        p.currency,
        p.paid_to,
        p.extra_mortality,
        p.policy_fee,
        p.ceded_sum / nullif(p.sum_assured, 0) as ceded_share,
        p.status,
        case when p.exit_date <= s.as_of then p.exit_date end as exit_date,
        case
            when p.status = 'active' then s.as_of
            when p.status = 'death' then p.exit_date
            else {{ add_days('greatest(p.paid_to, p.exit_date)', -1) }}
        end as shown_until,
        {{ dimensions('p.') }}
    from {{ source('raw', 'policies') }} as p
    cross join {{ source('raw', 'settings') }} as s
),

extracted as (
    select
        'extracts' as filed_in,
        c.position as policy_line,
        c.file,
        c.line,
        c.policy_id,
        c.policy_number,
        c.certificate,
        c.base_policy_id,
        c.issue_date,
        e.entered_by,
        e.entered_on,
        e.known_on as entry_known_on,
        e.status as entry_status,
        {{ add_days('c.first_date', 1) }} as observed_from,
        e.plan,
        e.issue_age,
        e.sex,
        e.smoker,
        e.sum_assured,
        e.annual_premium,
        e.frequency,
        e.term,
        e.premium_term,
        e.expiry_date as extended_to,
        c.expiry_date,
        c.currency,
        c.paid_to,
        c.extra_mortality,
        c.policy_fee,
        c.ceded_share,
        null as status,
        null as exit_date,
        coalesce(gone.extract_date, s.as_of) as shown_until,
        {{ dimensions('c.') }}
    from {{ ref('extract_covers') }} as c
    inner join {{ ref('cover_entries') }} as e on c.policy_id = e.policy_id
    left join {{ ref('extract_dates') }} as gone on c.book = gone.book and c.gone_in = gone.number
    cross join {{ source('raw', 'settings') }} as s
),

unlisted as (
    select
        'movements' as filed_in,
        -u.position as policy_line,
        u.file,
        u.line,
        u.policy_id,
        null as policy_number,
        null as certificate,
        null as base_policy_id,
        u.entered_on as issue_date,
        u.entered_by,
        u.entered_on,
        u.known_on as entry_known_on,
        'active' as entry_status,
        -- With no issue, its policy year is unknown, so it is in no study.
        {{ add_days("case when u.entered_by = 'issue' then u.first_date else s.as_of end", 1) }} as observed_from,
        'unknown' as plan,
        null as issue_age,
        null as sex,
        null as smoker,
        u.sum_assured,
        u.annual_premium,
        null as frequency,
        null as term,
        null as premium_term,
        null as extended_to,
        null as expiry_date,
        null as currency,
        null as paid_to,
        null as extra_mortality,
        null as policy_fee,
        null as ceded_share,
        null as status,
        null as exit_date,
        null as shown_until,
        {{ dimensions('null as ') }}
    from {{ ref('unlisted_policies') }} as u
    cross join {{ source('raw', 'settings') }} as s
    where u.has_entry
),

covers as (
    select * from filed
    union all
    select * from extracted
    union all
    select * from unlisted
)

select
    p.filed_in,
    p.policy_line,
    p.file,
    p.line,
    p.policy_id,
    coalesce(p.policy_number, p.policy_id) as policy_number,
    p.certificate,
    p.base_policy_id,
    p.base_policy_id is not null or coalesce(plans.coverage <> 'death', false) as is_rider,
    p.issue_date,
    p.entered_by,
    p.entered_on,
    p.entry_known_on,
    p.entry_status,
    -- Renewable cover may be first seen in a later term.
    case
        when plans.kind = 'renewable_term' and p.entered_on > p.issue_date
            then cast(floor({{ completed_years('p.issue_date', 'p.entered_on') }} / plans.term) * plans.term as integer)
        else 0
    end as years_before_entry,
    greatest(p.observed_from, s.stated_observed_from) as observed_from,
    p.plan,
    p.issue_age,
    p.sex,
    p.smoker,
    p.sum_assured,
    p.annual_premium,
    coalesce(p.frequency, 1) as frequency,
    p.term,
    p.premium_term,
    p.extended_to,
    p.expiry_date,
    coalesce(upper(p.currency), plans.currency, s.currency) as currency,
    p.paid_to,
    coalesce(p.extra_mortality, 0) as extra_mortality,
    p.policy_fee,
    p.ceded_share,
    p.status,
    p.exit_date,
    least(p.shown_until, case when p.shown_until is not null then s.as_of end) as shown_until,
    {{ dimensions('p.') }}
from covers as p
cross join {{ source('raw', 'settings') }} as s
left join {{ source('raw', 'plans') }} as plans on p.plan = plans.plan
where p.issue_date <= s.as_of
