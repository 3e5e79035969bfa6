-- The policies of which the history does not say what was known on the opening date.
with extracted as (
    select policy_id
    from {{ ref('extracted_in_force') }}
    where is_opening
),

between_extracts as (
    select c.policy_id
    from {{ ref('extract_covers') }} as c
    inner join {{ ref('extract_dates') }} as d on c.book = d.book
    inner join {{ source('raw', 'settings') }} as s
        on d.previous_date < s.opening_date and d.extract_date > s.opening_date
)

select policy_id from extracted
union
-- The opening extract would have a row of each of these, if they were in force.
select p.policy_id
from {{ ref('known_policies') }} as p
left join between_extracts as b on p.policy_id = b.policy_id
where p.filed_in <> 'policies' and b.policy_id is null and exists (select 1 from extracted)
union
select policy_id from {{ ref('undone_exits') }}
