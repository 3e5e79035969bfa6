"""What the rows about covers need from the other files and the plans, before they are checked."""

import pandas as pd

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.plans.contracts import growth_by_year
from tarifa.settings import SettingError
from tarifa.warehouse.build import Build

from .context import PLANS
from .file_tables import FILES
from .inputs import CLAIMS, EXTRACTS, MOVEMENTS, POLICIES
from .payable_tables import BENEFITS_DUE

COVERS = f"""(
    select policy_id, policy_number, certificate from {POLICIES}
    union all select policy_id, policy_number, certificate from {EXTRACTS})"""


def complete_covers(build: Build) -> None:
    _find_certificates(build)
    _derive_terms(build)
    for section, options in build.company.files.items():
        if section.lower().startswith("extracts"):
            _undo_growth(build, section, options.grown)
        if options.surcharged and not build.company.instalments.by_frequency():
            build.warn(
                EXTRACTS if section.lower().startswith("extracts") else POLICIES,
                tr(
                    "Instalments are taken to include the default surcharges: 4% half-yearly, 6% "
                    "quarterly and 10% monthly. State yours under `instalments`."
                ),
            )


def _find_certificates(build: Build) -> None:
    """A movement, claim or payable need not name the certificate of a policy that has only one."""
    for table in (MOVEMENTS, CLAIMS, BENEFITS_DUE):
        if build.count(table):
            number = f"coalesce({table.name}.policy_number, {table.name}.policy_id)"
            build.connection.execute(
                f"""update {table} set policy_number = c.policy_number, policy_id = c.policy_number
                    || '/' || c.certificate || policy_id[len(c.policy_number) + 1:]
                from (select policy_number, min(certificate) as certificate from {COVERS}
                    where certificate is not null group by policy_number
                    having min(certificate) = max(certificate)) as c
                where {number} = c.policy_number and {table.name}.certificate is null"""
            )


def _derive_terms(build: Build) -> None:
    """A cover that has an end date and no term runs for the years to that date."""
    years = "round((expiry_date - issue_date) / 365.25)"
    dated = f"""term is null and expiry_date is not null and status is distinct from 'extended_term'
        and plan in (select plan from {PLANS} where kind not in ('short_term', 'renewable_term'))"""
    for table in (POLICIES, EXTRACTS):
        day = "extract_date" if table is EXTRACTS else "$1"
        for row in build.records(
            f"""select min(file) as file from {table} where {dated} and issue_date <= $1
            having count(*) >= 5 and bool_and(expiry_date <= {day} + 366)""",
            build.company.as_of,
        ):
            raise DataError(
                tr(
                    "{file}: every expiry_date is within a year, so it looks like the end of the "
                    "policy year and not of the cover. List that column under `ignore`.",
                    file=row["file"],
                )
            )
        build.connection.execute(f"update {table} set term = {years} where {dated}")


def _undo_growth(build: Build, section: str, grown: bool | None) -> None:
    """tarifa keeps a sum or premium as it was before its plan's scheduled changes."""
    company = build.company
    growing = [
        c
        for c, p in company.plans.items()
        if p.benefit.growth != "level" or p.premium.growth != "level"
    ]
    files = [
        row["file"] for row in build.records(f"select * from {FILES} where section = ?", section)
    ]
    used = build.records(
        f"""select distinct plan from {EXTRACTS}
        where list_contains($1::varchar[], plan) and list_contains($2::varchar[], file) order by
        1""",
        growing,
        files,
    )
    if used and grown is None:
        cause = tr(
            "the sum or premium of {plan} changes by year. Set it to true if these extracts show "
            "the changed amounts, or to false if they show those at issue",
            plan=used[0]["plan"],
        )
        raise SettingError(("files", section, "grown"), cause)
    for row in used if grown else ():
        plan = company.plans[row["plan"]]
        if (
            plan.benefit.growth == "loan"
            or plan.deferral
            or plan.deferred_to_age
            or plan.is_annuity
        ):
            cause = tr(
                "the sum at issue of {plan} cannot be worked out from today's. Export the sum at "
                "issue, or value a loan's balance on a short_term plan",
                plan=row["plan"],
            )
            raise SettingError(("files", section, "grown"), cause)
        benefit, premium = growth_by_year(plan)
        shape = pd.DataFrame({"years": range(benefit.size), "benefit": benefit, "premium": premium})
        shape.loc[benefit.size, "years"] = benefit.size  # past the plan's years, no sum is known
        build.connection.register("shape", shape)
        # Whole units of money, so that the file's rounding does not look like a change of sum.
        build.connection.execute(
            f"""update {EXTRACTS} set sum_assured = round(sum_assured / nullif(benefit, 0)),
                ceded_sum = round(ceded_sum / nullif(benefit, 0)),
                annual_premium = coalesce(round(annual_premium / nullif(premium, 0), 2),
                annual_premium)
            from shape where years = least(date_sub('year', issue_date, extract_date), $3)
            and plan = $1 and list_contains($2::varchar[], file)
            """,
            [row["plan"], files, benefit.size],
        )
        build.connection.unregister("shape")
