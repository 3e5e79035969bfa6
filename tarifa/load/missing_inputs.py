"""The absent inputs for which later steps are skipped."""

from tarifa.warehouse.build import Build

from . import inputs

NO_PLANS = "company.toml has no plans"
NO_POLICIES = "there are no policies"


def has_policies(build: Build) -> bool:
    return bool(build.count(inputs.POLICIES) or build.count(inputs.EXTRACTS))


def no_valuation(build: Build) -> str | None:
    """A column that the whole file lacks skips the valuation. A gap in one is a fault."""
    columns = "issue_date, plan, issue_age, birth_date, sum_assured"
    (given,) = build.records(
        f"""select count(*) as policies, count(plan) as plans,
            count(issue_age) + count(birth_date) as ages, count(sum_assured) as "sums assured"
        from (select {columns} from {inputs.POLICIES}
            union all select {columns} from {inputs.EXTRACTS} where extract_date <= $1)
        where issue_date <= $1""",
        build.company.as_of,
    )
    if not given["policies"]:
        return NO_POLICIES
    if not build.company.all_plans:
        return NO_PLANS
    needed = ("plans",) if build.company.short_term_plans else given
    absent = [name for name in needed if not given[name]]
    return f"the policies have no {' or '.join(absent)}" if absent else None
