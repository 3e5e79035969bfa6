"""Stage 4: how each assumption has moved since the previous close."""

from tarifa.schema.assumptions import BASIS, CHANGES
from tarifa.schema.context import PREVIOUS_BASIS
from tarifa.warehouse.build import Build, SkipStep

from .skips import NO_PLANS

_IN_POINTS = ("interest", "inflation")

# A list runs on with its last value, so two of different lengths are compared over the longer.
_MOVES = f"""
with lists as (
    select basis, plan, assumption, is_new, any_value(as_of) as as_of,
        list(value order by policy_year) as by_year, count(policy_year) > 0 as is_yearly,
        concat(any_value(mortality_table), any_value(classes)) as measured_on
    from (
        select true as is_new, * from {BASIS}
        union all by name select false as is_new, * from {PREVIOUS_BASIS}
    ) group by all
),
pairs as (
    select basis, plan, assumption, old.as_of as previous_as_of,
        unnest(generate_series(1, greatest(len(new.by_year), len(old.by_year)))) as year,
        new.is_yearly or old.is_yearly as is_yearly, new.by_year as new_values,
        old.by_year as old_values, new.measured_on <> old.measured_on as table_changed
    from lists as new join lists as old using (basis, plan, assumption)
    where new.is_new and not old.is_new
)
select basis, plan, assumption, previous_as_of, table_changed,
    if(is_yearly, year, null) as policy_year,
    old_values[least(year, len(old_values))] as previous_value,
    new_values[least(year, len(new_values))] as value,
    value - previous_value as change,
    table_changed or abs(change) > 1e-12
        + if(assumption in {_IN_POINTS}, $points, $share * abs(previous_value)) as large_move
from pairs"""


def write_changes(build: Build) -> None:
    with build.step(CHANGES):
        if not build.company.plans:
            raise SkipStep(NO_PLANS)
        limits = build.company.assumptions.large_move.model_dump()
        build.connection.execute(f"insert into {CHANGES} by name {_MOVES}", limits)
        rows = build.records(
            f"""select assumption, count(distinct plan) as plans, any_value(previous_as_of) as since
            from {CHANGES} where large_move group by assumption order by assumption"""
        )
        if rows:
            moves = ", ".join(
                f"{r['assumption']} ({r['plans']} plan{'s' * (r['plans'] > 1)})" for r in rows
            )
            build.warn(CHANGES, f"Large moves since {rows[0]['since']}: {moves}. See {CHANGES}.")
