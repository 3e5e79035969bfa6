"""Maturities and surrenders that may be booked twice, or not at all."""

from tarifa.load.context import PLANS, SETTINGS
from tarifa.load.file_tables import FILES
from tarifa.load.inputs import CLAIM_AMOUNTS, EXTRACTS, POLICIES
from tarifa.load.payable_tables import BENEFITS_DUE, IS_OWED
from tarifa.studies.tables import POLICY_HISTORY
from tarifa.warehouse.build import Build
from tarifa.warehouse.cautions import Caution, warn_of

from .tables import PAYABLES, POLICY_RESERVES

_ROWS = "select count(*) || ' (' || min(file || ':' || line) || ')'"
"""How many, and where one is. It is empty if there are none."""
_PAID_OUT = f"""(
    select policy_id, valid_to from {POLICY_HISTORY}
    where ended_by in ('maturity', 'surrender')
    and policy_id not in (select policy_id from {POLICY_HISTORY} where valid_to is null))"""

_CAUTIONS = (
    Caution(
        PAYABLES,
        # A double endowment pays on survival, and its cover goes on.
        f"""{_ROWS} from {BENEFITS_DUE} as b
        join (select policy_id, kind from {POLICY_RESERVES} join {PLANS} using (plan))
            using (policy_id)
        where {IS_OWED} and not (item = 'maturities' and kind = 'double_endowment')""",
        "Maturities or surrenders payable on policies that still hold a reserve: {}. Unless they "
        "are partial, they are booked twice. Record each policy's exit, or correct its due_date.",
    ),
    Caution(
        PAYABLES,
        f"""{_ROWS} from {BENEFITS_DUE} semi join {_PAID_OUT} using (policy_id), {SETTINGS}
        where due_date > as_of and coalesce(paid_date > as_of, true)""",
        "Maturities or surrenders due after the valuation date, on policies that have already "
        "ended: {}. Nothing is booked for them. Give the day of the exit as their due_date.",
    ),
    Caution(
        PAYABLES,
        f"""{_ROWS} from {BENEFITS_DUE} where {IS_OWED}
        and exists (from {POLICIES}) and not exists (from {EXTRACTS})
        and policy_id not in (select policy_id from {POLICIES})""",
        "Maturities or surrenders payable on policies that no file has: {}. They are booked. If "
        "their ids are mistyped, those policies may hold a reserve too.",
    ),
    Caution(
        PAYABLES,
        f"""{_ROWS} from {BENEFITS_DUE}, {SETTINGS} where due_date < as_of - 365
        and file not in (select file from {BENEFITS_DUE} where paid_date is not null)""",
        "Maturities or surrenders due over a year ago, in a file with no payments: {}. They are "
        "booked as unpaid. Give a paid_date to any that were paid.",
    ),
    Caution(
        PAYABLES,
        f"""select min(section) from (select section from {FILES} where kind = 'payables'
        group by section having count(*) > 1)""",
        "The files of [files.{}] are added up. If each lists what was unpaid at a month's end, "
        "point to the valuation date's alone.",
    ),
    Caution(
        PAYABLES,
        f"""{_ROWS} from {CLAIM_AMOUNTS} join {_PAID_OUT} using (policy_id)
        where is_death and amount > 0 and occurred - valid_to between 0 and 31""",
        "Claims dated at their policy's maturity or surrender: {}. They count as claims, in the "
        "IBNR too. If they are those benefits, move them to the payables file.",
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
            f"Policies that matured or were surrendered in the last month: {count:,}. None is "
            "booked as payable, as there is no payables file. Add one, with only its header if "
            "all were paid.",
        )
