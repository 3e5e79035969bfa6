"""Where the treaties and the files do not fit, and what the ceded figures then rest on."""

from tarifa.errors import suggestion
from tarifa.load.claims_triangle import built_from_claims
from tarifa.load.context import PLANS, TREATIES, TREATY_TRIANGLES
from tarifa.load.inputs import TRIANGLES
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
_COUNT = f"select count(distinct policy_id) from {_IN_FORCE}"
_NAMES = f"select string_agg(treaty, ', ' order by treaty) from {TREATIES}"

_CAUTIONS = (
    Caution(
        POLICY_RESERVES,
        f"{_COUNT} where treaty is null",
        "Covers with a ceded sum in the file and no treaty: {:,}. Nothing is counted as "
        "recoverable on them. Add a treaty of kind ceded_sums, with its reinsurer and "
        "default_probability.",
    ),
    Caution(
        POLICY_RESERVES,
        f"""{_NAMES} anti join (from {_IN_FORCE} where share > 0) using (treaty)
        anti join {TREATY_TRIANGLES} using (treaty)""",
        "These treaties cede nothing of the policies in force: {}. Check their plans, issue "
        "dates and retention.",
    ),
    Caution(
        POLICY_RESERVES,
        f"{_NAMES} where default_probability >= 0.05",
        "These treaties have a default_probability of 5% or more: {}. It is a fraction, so "
        "0.5% is written 0.005.",
    ),
    Caution(
        POLICY_RESERVES,
        f"""{_COUNT} where filed_share = 0 and share > 0
        and not exists (from {TREATIES} where kind = 'ceded_sums')""",
        "Covers that a treaty cedes, although the file gives them a ceded sum of 0: {:,}. The "
        "treaty is followed. If the file is right, use a treaty of kind ceded_sums.",
    ),
    Caution(
        POLICY_RESERVES,
        f"{_COUNT} where lacks_sum",
        "Covers that are not ceded, as they have no sum assured to set against a treaty's "
        "retention or maximum: {:,}.",
    ),
    Caution(
        POLICY_RESERVES,
        f"{_COUNT} where predates_rates",
        "Covers issued before the first exchange rate that their treaty needs: {:,}. That first "
        "rate is used for their retention and maximum. Add the earlier rates to indices/.",
    ),
    Caution(
        POLICY_RESERVES,
        f"{_COUNT} where kind = 'surplus' and has_base_policy and covers_death",
        "Riders that pay on death under a surplus treaty: {:,}. Each has a retention of its own, "
        "apart from its policy's. If the retention is for the life, give the ceded sums in the "
        "file.",
    ),
    Caution(
        POLICY_RESERVES,
        f"""{_COUNT} where share > 0 and plan in (
            select plan from {PLANS} where kind like 'annuity%' or kind = 'pure_endowment')""",
        "Annuities and pure endowments with a ceded sum: {:,}. Only an amount at risk on death is "
        "reinsured, so their reserves are not ceded.",
    ),
    Caution(
        PAYABLES,
        "select total(payable) from staging.claim_spans where sequence is null",
        "Claims payable of {:,.2f} name no policy that is in the files, and so are not ceded.",
    ),
    Caution(
        MOVEMENTS,
        """select count(*) from staging.restatements where abs(sum_assured) < 0.005
        and abs(reserve) < 0.005 and greatest(abs(ceded_sum), abs(ceded_reserve)) >= 0.005""",
        "Covers whose reinsurance at the opening date is not what was known then: {:,}. The line "
        "restatement has the difference.",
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
            f"there are no exchange rates for {row['currency']}. Add them to indices/",
        )


def _refuse_ceding_twice(build: Build) -> None:
    for row in build.records(
        f"""select treaty, min(policy_id) as policy_id from {CESSIONS}
        semi join (from {CESSIONS} where treaty is null) using (policy_id, sequence)
        where treaty is not null group by treaty order by treaty"""
    ):
        raise SettingError(
            ("treaties", row["treaty"]),
            f"it covers policies that already have a ceded sum in the file, such as "
            f"{row['policy_id']}. If those sums are this treaty's, change its kind to ceded_sums. "
            "If they are other reinsurance, add a treaty of that kind with order = 1, and give "
            "this one order = 2",
        )


def _require_death_rates(build: Build) -> None:
    for row in build.records(
        "from staging.ceded_valuations where lacks_rate order by treaty, attained_age, policy_id "
        "limit 1"
    ):
        raise SettingError(
            ("treaties", row["treaty"], "table"),
            f"it has no rate at age {row['attained_age']}, which policy {row['policy_id']} needs",
        )


def _check_triangles(build: Build) -> None:
    names = {row["triangle"] for row in build.records(f"select distinct triangle from {TRIANGLES}")}
    for name, treaty in build.company.treaties.items():
        for triangle in sorted(treaty.ibnr_shares.keys() - names):
            hint = suggestion(triangle, names) if names else "there are none"
            cause = f"there is no triangle '{triangle}'; {hint}"
            raise SettingError(("treaties", name, "ibnr_shares"), cause)
    for row in build.records(
        f"""select triangle, total(share) as whole, max(treaty) filter (origin = 'setting') as
        treaty
        from {IBNR_SHARES} group by triangle having whole > 1 + 1e-9 order by triangle"""
    ):
        raise SettingError(
            ("treaties", row["treaty"], "ibnr_shares"),
            f"the treaties take {row['whole']:.1%} of triangle {row['triangle']}. Give each "
            "treaty its share of it, adding up to 1 at most",
        )


def _warn_of_estimated_shares(build: Build) -> None:
    """A triangle that is given may hold other business than the policies do."""
    for row in build.records(
        f"""select triangle, total(share) as share from {IBNR_SHARES}
        semi join (from {IBNR_TOTALS} where booked) using (triangle)
        where origin <> 'setting' group by triangle order by triangle"""
    ):
        if not built_from_claims(build, row["triangle"]):
            build.warn(
                IBNR_TOTALS,
                f"The IBNR of {row['triangle']} is ceded like the policies, at {row['share']:.1%}. "
                "If it holds other business, give its share in each treaty's ibnr_shares.",
            )
