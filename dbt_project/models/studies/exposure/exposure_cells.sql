{{ config(materialized='table', pre_hook="{{ join_as_written(true) }}", post_hook="{{ join_as_written(false) }}") }}

with years as (
    select
        period,
        study_group,
        policy_year,
        opening_year,
        closing_year,
        year_days,
        complete_year,
        closed_lately,
        owes_premium,
        is_paid_up,
        false as exits_late,
        early_days * policies + early_step * policies_delay as early_days,
        early_days * amount + early_step * amount_delay as early_amount,
        early_days * squared + early_step * squared_delay as early_squared,
        early_days * ceded + early_step * ceded_delay as early_ceded,
        late_days * policies + late_step * policies_delay as late_days,
        late_days * amount + late_step * amount_delay as late_amount,
        late_days * squared + late_step * squared_delay as late_squared,
        late_days * ceded + late_step * ceded_delay as late_ceded,
        early_lapse_days * policies + early_lapse_step * policies_delay as early_lapse_days,
        early_lapse_days * amount + early_lapse_step * amount_delay as early_lapse_amount,
        early_lapse_days * squared + early_lapse_step * squared_delay as early_lapse_squared,
        late_lapse_days * policies + late_lapse_step * policies_delay as late_lapse_days,
        late_lapse_days * amount + late_lapse_step * amount_delay as late_lapse_amount,
        late_lapse_days * squared + late_lapse_step * squared_delay as late_lapse_squared,
        cast(null as double) as sum_assured,
        cast(null as double) as share_ceded,
        cast(null as double) as gross_up,
        false as died,
        false as lapsed,
        false as stayed_lapsed
    from {{ ref('full_years') }}
    union all
    select
        period,
        study_group,
        policy_year,
        opening_year,
        closing_year,
        year_days,
        complete_year,
        closed_lately,
        owes_premium,
        is_paid_up,
        exits_late,
        early_days,
        early_days * sum_assured as early_amount,
        early_days * sum_assured * sum_assured as early_squared,
        early_days * sum_assured * share_ceded as early_ceded,
        late_days,
        late_days * sum_assured as late_amount,
        late_days * sum_assured * sum_assured as late_squared,
        late_days * sum_assured * share_ceded as late_ceded,
        early_lapse_days,
        early_lapse_days * sum_assured as early_lapse_amount,
        early_lapse_days * sum_assured * sum_assured as early_lapse_squared,
        late_lapse_days,
        late_lapse_days * sum_assured as late_lapse_amount,
        late_lapse_days * sum_assured * sum_assured as late_lapse_squared,
        sum_assured,
        share_ceded,
        gross_up,
        died,
        lapsed,
        stayed_lapsed
    from {{ ref('part_years') }}
),

-- A policy year lies in two calendar years. Both parts are summed side by side, and only then
-- made into rows, which halves the rows to be grouped.
summed as (
    select
        period,
        study_group,
        policy_year,
        opening_year,
        closing_year,
        year_days,
        complete_year,
        closed_lately,
        owes_premium,
        is_paid_up,
        exits_late,
        sum(cast(early_days as double)) as early_days,
        {{ total('early_amount') }} as early_amount,
        {{ total('early_squared', true) }} as early_squared,
        {{ total('early_ceded') }} as early_ceded,
        sum(cast(late_days as double)) as late_days,
        {{ total('late_amount') }} as late_amount,
        {{ total('late_squared', true) }} as late_squared,
        {{ total('late_ceded') }} as late_ceded,
        sum(cast(early_lapse_days as double)) as early_lapse_days,
        {{ total('early_lapse_amount') }} as early_lapse_amount,
        {{ total('early_lapse_squared', true) }} as early_lapse_squared,
        sum(cast(late_lapse_days as double)) as late_lapse_days,
        {{ total('late_lapse_amount') }} as late_lapse_amount,
        {{ total('late_lapse_squared', true) }} as late_lapse_squared,
        count(case when died then 1 end) as deaths,
        count(case when lapsed then 1 end) as lapses,
        count(case when stayed_lapsed then 1 end) as net_lapses,
        {{ total('case when died then sum_assured end') }} as death_amount,
        {{ total('gross_up') }} as completed_deaths,
        {{ total('gross_up * gross_up') }} as completed_squared,
        {{ total('gross_up * sum_assured') }} as completed_amount,
        {{ total('case when died then sum_assured * share_ceded end') }} as ceded_death_amount,
        {{ total('gross_up * sum_assured * share_ceded') }} as ceded_completed_amount,
        {{ total('case when lapsed then sum_assured end') }} as lapse_amount,
        {{ total('case when stayed_lapsed then sum_assured end') }} as net_lapse_amount
    from years
    group by
        period, study_group, policy_year, opening_year, closing_year, year_days, complete_year, closed_lately,
        owes_premium, is_paid_up, exits_late
),

sides as (
    select false as is_late
    union all
    select true as is_late
),

parts as (
    select
        s.*,
        p.is_late,
        case when p.is_late = s.exits_late then 1 else 0 end as has_exits,
        -- A cell with no exits has amounts of 0, unless none of its policies has such an amount.
        0 * s.early_amount as no_amount,
        0 * s.early_ceded as no_ceded_amount
    from summed as s
    cross join sides as p
    where
        case when p.is_late then s.late_days + s.late_lapse_days else s.early_days + s.early_lapse_days end > 0
        or (p.is_late = s.exits_late and s.lapses > 0)
)

select
    c.period,
    g.plan,
    g.sex,
    g.smoker,
    g.issue_age,
    case when c.period = 'study' then g.dimension_1 end as dimension_1,
    case when c.period = 'study' then g.dimension_2 end as dimension_2,
    case when c.period = 'study' then g.dimension_3 end as dimension_3,
    case when c.period = 'study' then g.dimension_4 end as dimension_4,
    case when c.period = 'study' then g.dimension_5 end as dimension_5,
    g.covers_death,
    g.is_rider,
    g.extra_mortality,
    cast(c.policy_year as bigint) as policy_year,
    c.complete_year,
    c.owes_premium,
    c.closed_lately,
    cast(c.closing_year as bigint) as closing_year,
    c.is_paid_up,
    case when c.is_late then c.late_days else c.early_days end / c.year_days as mortality_exposure,
    case when c.is_late then c.late_lapse_days else c.early_lapse_days end / c.year_days as lapse_exposure,
    case when c.is_late then c.late_amount else c.early_amount end / c.year_days as exposure_amount,
    case when c.is_late then c.late_squared else c.early_squared end / c.year_days as exposure_amount_squared,
    case when c.is_late then c.late_ceded else c.early_ceded end / c.year_days as ceded_exposure_amount,
    case when c.is_late then c.late_lapse_amount else c.early_lapse_amount end / c.year_days as lapse_exposure_amount,
    case when c.is_late then c.late_lapse_squared else c.early_lapse_squared end
    / c.year_days as lapse_exposure_amount_squared,
    c.has_exits * c.deaths as deaths,
    c.has_exits * c.lapses as lapses,
    c.has_exits * c.net_lapses as net_lapses,
    c.has_exits * coalesce(c.death_amount, c.no_amount) as death_amount,
    c.has_exits * coalesce(c.completed_deaths, 0) as completed_deaths,
    c.has_exits * coalesce(c.completed_squared, 0) as completed_squared,
    c.has_exits * coalesce(c.completed_amount, c.no_amount) as completed_amount,
    c.has_exits * coalesce(c.ceded_death_amount, c.no_ceded_amount) as ceded_death_amount,
    c.has_exits * coalesce(c.ceded_completed_amount, c.no_ceded_amount) as ceded_completed_amount,
    c.has_exits * coalesce(c.lapse_amount, c.no_amount) as lapse_amount,
    c.has_exits * coalesce(c.net_lapse_amount, c.no_amount) as net_lapse_amount,
    cast(c.opening_year + case when c.is_late then 1 else 0 end as bigint) as calendar_year
from parts as c
inner join {{ ref('study_groups') }} as g on c.study_group = g.study_group
