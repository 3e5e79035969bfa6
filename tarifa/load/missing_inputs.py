"""The absent inputs for which later steps are skipped."""

from tarifa.warehouse.build import Build

from . import inputs

NO_PLANS = "company.toml has no plans"
NO_POLICIES = "there are no policies"


def no_valuation(build: Build) -> str | None:
    """A column that the whole file lacks skips the valuation. A gap in one is a fault."""
    (given,) = build.records(
        f"""select count(*) as policies, count(plan) as plans,
            count(issue_age) + count(birth_date) as ages, count(sum_assured) as "sums assured"
        from {inputs.POLICIES} where issue_date <= ?""",
        build.company.as_of,
    )
    if not given["policies"]:
        return NO_POLICIES
    if not build.company.plans:
        return NO_PLANS
    absent = [name for name, count in given.items() if not count]
    return f"the policies have no {' or '.join(absent)}" if absent else None
