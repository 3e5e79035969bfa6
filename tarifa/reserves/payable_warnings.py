"""Maturities and surrenders that may be booked twice, or not at all."""

from tarifa.load.context import PLANS, SETTINGS
from tarifa.load.file_tables import FILES
from tarifa.load.inputs import CLAIM_AMOUNTS, EXTRACTS, POLICIES
from tarifa.load.payable_tables import BENEFITS_DUE, IS_OWED
from tarifa.messages import Later, tr
from tarifa.studies.tables import POLICY_HISTORY
from tarifa.warehouse.build import Build
from tarifa.warehouse.cautions import COUNT_AND_PLACE, Caution, warn_of

from .tables import PAYABLES, POLICY_RESERVES

_PAID_OUT = f"""(
    select policy_id, valid_to from {POLICY_HISTORY}
    where ended_by in ('maturity', 'surrender')
    and policy_id not in (select policy_id from {POLICY_HISTORY} where valid_to is null))"""

_RATES = f"select index_name, value from staging.index_periods, {SETTINGS} where stop > as_of"
_CLAIMS_AT_EXIT = f"""(
    select * from {CLAIM_AMOUNTS} join {_PAID_OUT} using (policy_id)
    where is_death and amount > 0 and occurred - valid_to between 0 and 31)"""


def _on_benefits(rows: str, message: Later) -> Caution:
    """`rows` selects from the payables file, whose amounts are in their own currencies."""
    amount = f"""select total(amount * coalesce(value, 1)) from ({rows})
        left join ({_RATES}) on index_name = upper(currency)"""
    return Caution(PAYABLES, f"{COUNT_AND_PLACE} from ({rows})", message, amount)


_CAUTIONS = (
    _on_benefits(
        # A double endowment pays on survival, and its cover goes on.
        f"""select b.* from {BENEFITS_DUE} as b
        join (select policy_id, kind from {POLICY_RESERVES} join {PLANS} using (plan))
            using (policy_id)
        where {IS_OWED} and not (item = 'maturities' and kind = 'double_endowment')""",
        Later(
            "Maturities or surrenders payable on policies that still hold a reserve: {found}. "
            "Unless they are partial, they are booked twice. Record each policy's exit, or correct "
            "its due_date."
        ),
    ),
    _on_benefits(
        f"""select b.* from {BENEFITS_DUE} as b semi join {_PAID_OUT} using (policy_id), {SETTINGS}
        where due_date > as_of and coalesce(paid_date > as_of, true)""",
        Later(
            "Maturities or surrenders due after the valuation date, on policies that have already "
            "ended: {found}. Nothing is booked for them. Give the day of the exit as their "
            "due_date."
        ),
    ),
    _on_benefits(
        f"""select * from {BENEFITS_DUE} where {IS_OWED}
        and exists (from {POLICIES}) and not exists (from {EXTRACTS})
        and policy_id not in (select policy_id from {POLICIES})""",
        Later(
            "Maturities or surrenders payable on policies that no file has: {found}. They are "
            "booked. If their ids are mistyped, those policies may hold a reserve too. Check each "
            "policy_id against the policy file."
        ),
    ),
    _on_benefits(
        f"""select b.* from {BENEFITS_DUE} as b, {SETTINGS} where due_date < as_of - 365
        and file not in (select file from {BENEFITS_DUE} where paid_date is not null)""",
        Later(
            "Maturities or surrenders due over a year ago, in a file with no payments: {found}. "
            "They are booked as unpaid. Give a paid_date to any that were paid."
        ),
    ),
    Caution(
        PAYABLES,
        f"""select min(section) from (select section from {FILES} where kind = 'payables'
        group by section having count(*) > 1)""",
        Later(
            "The files of [files.{found}] are added up. If each lists what was unpaid at a month's "
            "end, the same benefit counts more than once. In that case, name only the valuation "
            "date's file in that section."
        ),
        f"select total(amount) from {PAYABLES} where item <> 'claims'",
    ),
    Caution(
        PAYABLES,
        f"{COUNT_AND_PLACE} from {_CLAIMS_AT_EXIT}",
        Later(
            "Claims dated at their policy's maturity or surrender: {found}. They count as claims, "
            "in the IBNR too. If they are those benefits, move them to the payables file."
        ),
        f"select total(amount) from {_CLAIMS_AT_EXIT}",
    ),
)


def warn_of_payables(build: Build) -> None:
    warn_of(build, PAYABLES, _CAUTIONS)
    has_file = build.scalar(f"select count(*) from {FILES} where kind = 'payables'")
    if has_file or not build.company.booking.is_best_estimate:
        return
    recent = f"select count(*) from {_PAID_OUT}, {SETTINGS} where valid_to > as_of - 31"
    if count := build.scalar(recent):
        build.warn(
            PAYABLES,
            tr(
                "Policies that matured or were surrendered in the last month: {count:,}. None is "
                "booked as payable, as there is no payables file. Add one, with only its header if "
                "all were paid.",
                count=count,
            ),
        )
