"""The pricing basis of a quotation, where the company has approved one."""

from pathlib import Path

import numpy as np

from tarifa.actuarial import MortalityTable
from tarifa.assumptions.approved_plans import ApprovedPlan, approved_plans, company_edits
from tarifa.assumptions.basis_rows import bases_from
from tarifa.assumptions.tables import BASIS
from tarifa.load.approvals import read_approvals
from tarifa.messages import tr
from tarifa.plans.basis import Basis
from tarifa.plans.risk_classes import Tables
from tarifa.settings import Company
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.ownership import is_same_company
from tarifa.warehouse.sql import connect, create_tables, records


def latest_approved(
    folder: Path, company: Company, code: str, out: OutFolder
) -> tuple[ApprovedPlan | None, str]:
    """The plan in the latest approval, at the latest date known, and a remark on it."""
    if not (approvals := read_approvals(folder, company)):
        return None, ""
    approval = approvals[-1]
    dates = [approval.close, company.as_of]
    if out.warehouse.exists():
        with published(out.warehouse) as close:
            (run,) = records(close, "from audit.run")
        if is_same_company(run, company):
            dates = [approval.close, run["as_of"]]
    plan = approved_plans(approval, company, max(dates)).get(code)
    if plan is None:
        return None, tr(
            ". {file} does not cover this plan, so that basis is not approved", file=approval.file
        )
    remark: str = tr(", approved by {name}", name=approval.approved_by)
    if edits := [*company_edits(approval, company), *plan.edits]:
        remark += tr(
            ". It ignores these later edits until they are approved: {edits}",
            edits=", ".join(edits),
        )
    return plan, remark


def basis_and_tables(plan: ApprovedPlan) -> tuple[Basis, Tables]:
    """By way of the table's rows, as a close reads them."""
    with connect() as connection:
        create_tables(connection, [BASIS])
        rows = [[row[name] for name in BASIS.column_names] for row in plan.rows("pricing")]
        connection.executemany(
            f"insert into {BASIS} values ({', '.join('?' * len(rows[0]))})", rows
        )
        basis = bases_from(connection, str(BASIS))[plan.code]
    return basis, {
        name: MortalityTable(table["first_age"], np.array(table["qx"]), {}, name)
        for name, table in plan.approval.tables.items()
    }
