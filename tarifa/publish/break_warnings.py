"""Warn of each break in continuity, with the reserves that it touches, once those are known."""

from tarifa.load.previous_inputs import PREVIOUS_RESERVES
from tarifa.messages import tr
from tarifa.quality.continuity.step import findings, what_to_do
from tarifa.quality.tables import BROKEN_COVERS, CONTINUITY
from tarifa.reserves.tables import POLICY_MOVEMENTS
from tarifa.warehouse.audit import WARNINGS
from tarifa.warehouse.build import Build

_KEY = ("kind", "series", "date", "test")
# A damaged month may leave a cover with no reserve, or a thousandth of it. So each cover counts for
# the most that it held at the previous close, or that it shows on any line of the movement report.
_TOUCHED = f"""
    update {CONTINUITY} as c set at_stake = touched.reserve from (
        select {", ".join(_KEY)}, nullif(total(reserve), 0) as reserve from {BROKEN_COVERS} join (
            select policy_id, max(abs(booked_reserve)) as reserve from (
                select policy_id, booked_reserve from {POLICY_MOVEMENTS}
                union all from {PREVIOUS_RESERVES})
            semi join {BROKEN_COVERS} using (policy_id) group by policy_id) using (policy_id)
        group by all) as touched
    where {" and ".join(f"c.{name} = touched.{name}" for name in _KEY)}"""


def warn_of_breaks(build: Build) -> None:
    build.connection.execute(f"delete from {WARNINGS} where table_name = ?", [str(CONTINUITY)])
    if build.count(BROKEN_COVERS):
        build.connection.execute(_TOUCHED)
    for row in findings(build):
        amount, currency = row["at_stake"], build.company.currency
        if not amount:
            size = tr("The amount that it touches is unknown.")
        elif row["kind"] in ("policies", "extracts", "movements"):
            size = tr(
                "It touches {amount:,.0f} {currency} of reserves.", amount=amount, currency=currency
            )
        else:
            size = tr(
                "It touches about {amount:,.0f} {currency}.", amount=amount, currency=currency
            )
        build.warn(CONTINUITY, f"{row['message']} {size} {what_to_do(row)}".strip(), amount or None)
