"""The absent inputs for which later steps are skipped."""

from functools import reduce

from tarifa.messages import Later, tr
from tarifa.warehouse.build import Build

from . import inputs

NO_PLANS = Later("company.toml has no plans")
NO_POLICIES = Later("there are no policies")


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
        return str(NO_POLICIES)
    if not build.company.all_plans:
        return str(NO_PLANS)
    needed = ("plans",) if build.company.short_term_plans else given
    words = {"plans": tr("plans"), "ages": tr("ages"), "sums assured": tr("sums assured")}
    absent = [words[name] for name in needed if not given[name]]
    if not absent:
        return None
    lacking = reduce(
        lambda a, b: tr("{lacking} or {also_lacking}", lacking=a, also_lacking=b), absent
    )
    return tr("the policies have no {lacking}", lacking=lacking)
