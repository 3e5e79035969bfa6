-- One number is far quicker to group by than all that it stands for.
with distinct_groups as (
    select distinct
        plan,
        true_sex as sex,
        true_smoker as smoker,
        true_issue_age as issue_age,
        covers_death,
        is_rider,
        extra_mortality,
        {{ dimensions() }}
    from {{ ref('policy_history') }}
),

numbered as (
    select
        *,
        cast(row_number() over (
            order by plan, sex, smoker, issue_age, covers_death, is_rider, extra_mortality, {{ dimensions() }}
        ) as integer) as study_group
    from distinct_groups
)

select
    study_group,
    -- The back-test does not tell the company's own dimensions apart.
    min(study_group) over (
        partition by plan, sex, smoker, issue_age, covers_death, is_rider, extra_mortality
    ) as back_test_group,
    plan,
    sex,
    smoker,
    issue_age,
    covers_death,
    is_rider,
    extra_mortality,
    {{ dimensions() }}
from numbered
