"""Where the treaties and the files do not fit, and what the ceded figures then rest on."""

from tarifa.errors import suggestion
from tarifa.load.claims_triangle import built_from_claims
from tarifa.load.context import PLANS, TREATIES, TREATY_TRIANGLES
from tarifa.load.inputs import TRIANGLES
from tarifa.messages import Later, tr
from tarifa.settings import SettingError
from tarifa.studies.tables import CESSIONS, POLICY_HISTORY
from tarifa.warehouse.build import Build
from tarifa.warehouse.cautions import Caution, warn_of

from .ibnr_tables import IBNR_TOTALS
from .tables import IBNR_SHARES, MOVEMENTS, PAYABLES, POLICY_RESERVES

_IN_FORCE = f"""(
    select c.*, h.plan, h.ceded_share as filed_share, h.has_base_policy, h.covers_death, t.kind
    from {CESSIONS} as c join {POLICY_HISTORY} as h using (policy_id, sequence)
    left join {TREATIES} as t using (treaty) where h.valid_to is null)"""
_NAMES = f"select list(treaty order by treaty) from {TREATIES}"
_UNTRACED = "select total(payable) from staging.claim_spans where sequence is null"
_RESTATED = """(
    select * from staging.restatements where abs(sum_assured) < 0.005 and abs(reserve) < 0.005
    and greatest(abs(ceded_sum), abs(ceded_reserve)) >= 0.005)"""


def _on_covers(condition: str, message: Later, at_stake: str = "ceded_reserve") -> Caution:
    """Counts the covers in force that meet the condition, and adds up that column of theirs."""
    covers = f"(select distinct policy_id from {_IN_FORCE} where {condition})"
    amount = f"select total({at_stake}) from {POLICY_RESERVES} semi join {covers} using (policy_id)"
    return Caution(POLICY_RESERVES, f"select count(*) from {covers}", message, amount)


_CAUTIONS = (
    _on_covers(
        "treaty is null",
        Later(
            "Covers with a ceded sum in the file and no treaty: {found:,}. Nothing is counted as "
            "recoverable on them. Add a treaty of kind ceded_sums, with its reinsurer and "
            "default_probability."
        ),
    ),
    Caution(
        POLICY_RESERVES,
        f"""{_NAMES} anti join (from {_IN_FORCE} where share > 0) using (treaty)
        anti join {TREATY_TRIANGLES} using (treaty)""",
        Later(
            "These treaties cede nothing of the policies in force: {found}. Check their plans, "
            "issue dates and retention."
        ),
    ),
    Caution(
        POLICY_RESERVES,
        f"{_NAMES} where default_probability >= 0.05",
        Later(
            "These treaties have a default_probability of 5% or more: {found}. It is a fraction, "
            "so 0.5% is written 0.005. Correct it if it was typed as a percentage."
        ),
    ),
    _on_covers(
        f"""filed_share = 0 and share > 0
        and not exists (select 1 from {TREATIES} where kind = 'ceded_sums')""",
        Later(
            "Covers that a treaty cedes, although the file gives them a ceded sum of 0: {found:,}. "
            "The treaty is followed. If the file is right, use a treaty of kind ceded_sums."
        ),
    ),
    _on_covers(
        "lacks_sum",
        Later(
            "Covers that are not ceded, as they have no sum assured to set against a treaty's "
            "retention or maximum: {found:,}. If they are reinsured, give their sum_assured in the "
            "file."
        ),
        at_stake="booked_reserve",
    ),
    _on_covers(
        "predates_rates",
        Later(
            "Covers issued before the first exchange rate that their treaty needs: {found:,}. That "
            "first rate is used for their retention and maximum. Add the earlier rates to indices/."
        ),
    ),
    _on_covers(
        "kind = 'surplus' and has_base_policy and covers_death",
        Later(
            "Riders that pay on death under a surplus treaty: {found:,}. Each has a retention of "
            "its own, apart from its policy's. If the retention is for the life, give the ceded "
            "sums in the file."
        ),
    ),
    _on_covers(
        f"""share > 0 and plan in (
            select plan from {PLANS} where kind like 'annuity%' or kind = 'pure_endowment')""",
        Later(
            "Annuities and pure endowments with a ceded sum: {found:,}. Only an amount at risk on "
            "death is reinsured, so their reserves are not ceded. If the reinsurer shares those "
            "reserves, work out its part outside tarifa."
        ),
        at_stake="booked_reserve",
    ),
    Caution(
        PAYABLES,
        _UNTRACED,
        Later(
            "Claims payable of {found:,.2f} name no policy that is in the files, and so are not "
            "ceded. If they are reinsured, give their policy_id in the claims file."
        ),
        _UNTRACED,
    ),
    Caution(
        MOVEMENTS,
        f"select count(*) from {_RESTATED}",
        Later(
            "Covers whose reinsurance at the opening date is not what was known then: {found:,}. "
            "The movement report shows the difference as a restatement of the opening. Check that "
            "the change to the treaties or the ceded sums was meant."
        ),
        f"select total(ceded_reserve) from {_RESTATED}",
    ),
)


def review_reinsurance(build: Build) -> None:
    """Once the policies are valued and the IBNR is known. Raises where a figure would be wrong."""
    if not (build.company.treaties or build.count(CESSIONS)):
        return
    _require_exchange_rates(build)
    _refuse_ceding_twice(build)
    _require_death_rates(build)
    _check_triangles(build)
    for table in (POLICY_RESERVES, PAYABLES, MOVEMENTS):
        warn_of(build, table, _CAUTIONS)
    _warn_of_estimated_shares(build)


def _require_exchange_rates(build: Build) -> None:
    for row in build.records(
        f"""from {TREATIES} where currency <> ?
        and currency not in (select index_name from staging.index_periods) order by treaty""",
        build.company.currency,
    ):
        raise SettingError(
            ("treaties", row["treaty"], "currency"),
            tr(
                "there are no exchange rates for {currency}. Add them to indices/",
                currency=row["currency"],
            ),
        )


def _refuse_ceding_twice(build: Build) -> None:
    for row in build.records(
        f"""select treaty, min(policy_id) as policy_id from {CESSIONS}
        semi join (from {CESSIONS} where treaty is null) using (policy_id, sequence)
        where treaty is not null group by treaty order by treaty"""
    ):
        raise SettingError(
            ("treaties", row["treaty"]),
            tr(
                "it covers policies that already have a ceded sum in the file, such as {policy}. "
                "If those sums are this treaty's, change its kind to ceded_sums. If they are other "
                "reinsurance, add a treaty of that kind with order = 1, and give this one order = "
                "2",
                policy=row["policy_id"],
            ),
        )


def _require_death_rates(build: Build) -> None:
    for row in build.records(
        "from staging.ceded_valuations where lacks_rate order by treaty, attained_age, policy_id "
        "limit 1"
    ):
        raise SettingError(
            ("treaties", row["treaty"], "table"),
            tr(
                "it has no rate at age {age}, which policy {policy} needs",
                age=row["attained_age"],
                policy=row["policy_id"],
            ),
        )


def _check_triangles(build: Build) -> None:
    names = {row["triangle"] for row in build.records(f"select distinct triangle from {TRIANGLES}")}
    for name, treaty in build.company.treaties.items():
        for triangle in sorted(treaty.ibnr_shares.keys() - names):
            hint = suggestion(triangle, names) if names else tr("there are none")
            cause = tr("there is no triangle '{triangle}'; {hint}", triangle=triangle, hint=hint)
            raise SettingError(("treaties", name, "ibnr_shares"), cause)
    for row in build.records(
        f"""select triangle, total(share) as whole, max(treaty) filter (origin = 'setting') as
        treaty
        from {IBNR_SHARES} group by triangle having whole > 1 + 1e-9 order by triangle"""
    ):
        raise SettingError(
            ("treaties", row["treaty"], "ibnr_shares"),
            tr(
                "the treaties take {share:.1%} of triangle {triangle}. Give each treaty its share "
                "of it, adding up to 1 at most",
                share=row["whole"],
                triangle=row["triangle"],
            ),
        )


def _warn_of_estimated_shares(build: Build) -> None:
    """A triangle that is given may hold other business than the policies do."""
    for row in build.records(
        f"""select triangle, total(share) as share, total(share * ibnr) as ceded from {IBNR_SHARES}
        join (select triangle, ibnr from {IBNR_TOTALS} where booked) using (triangle)
        where origin <> 'setting' group by triangle order by triangle"""
    ):
        if not built_from_claims(build, row["triangle"]):
            build.warn(
                IBNR_TOTALS,
                tr(
                    "The IBNR of {triangle} is ceded like the policies, at {share:.1%}. If it "
                    "holds other business, give its share in each treaty's ibnr_shares.",
                    triangle=row["triangle"],
                    share=row["share"],
                ),
                at_stake=abs(row["ceded"] or 0.0),
            )
