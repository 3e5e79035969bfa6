"""The basis in use: the approved one where it covers a plan, and otherwise the proposal."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from tarifa.load.approvals import Approval
from tarifa.load.approved_basis import stored_approval
from tarifa.messages import listed, tr
from tarifa.plans.basis import INDEXED_UNIT
from tarifa.warehouse.build import Build

from .approved_plans import ApprovedPlan, approved_plans, company_edits
from .basis_rows import BASES
from .outlook import expected_inflation
from .proposal import Proposal
from .tables import APPROVAL, BASIS, PROPOSED


def write_in_use(build: Build, proposed: Mapping[str, Proposal]) -> list[str]:
    """From `assumptions.proposed`. Returns the plans that are on an approved basis."""
    company, approval = build.company, stored_approval(build)
    approved = approved_plans(approval, company, company.as_of)
    build.connection.execute(
        f"insert into {BASIS} from {PROPOSED} where not list_contains(?::varchar[], plan)",
        [list(approved)],
    )
    if approval is None:
        return []
    rows: list[dict[str, Any]] = []
    for code, plan in approved.items():
        plan.require_tables(proposed[code].observed.loaded_tables)
        rate = proposed[code].finances.exchange_rates.of(company.plans[code])
        rows += [row for name in BASES for row in plan.rows(name, rate)]
    build.append(BASIS, rows)
    shared = company_edits(approval, company)
    record = {name: getattr(approval, name) for name in ("file", "close", "number", "approved_by")}
    record["approved_at"] = approval.approved_at.replace(tzinfo=None)
    edits = {code: ", ".join([*shared, *plan.edits]) or None for code, plan in approved.items()}
    build.append(
        APPROVAL,
        [
            record | {"plan": code, "is_approved": code in approved, "edited": edits.get(code)}
            for code in company.plans
        ],
    )
    _warn(build, approval, approved, shared)
    return list(approved)


def reporting_rates(proposal: Proposal) -> Iterator[dict[str, Any]]:
    """Rows of `assumptions.reporting_rates`."""
    finances = proposal.finances
    company, plan = finances.company, finances.company.plans[proposal.code]
    if plan.currency != INDEXED_UNIT and plan.currency in (None, company.currency):
        return
    found: dict[str, tuple[float, ...]] = {"exchange_rate": (finances.exchange_rates.of(plan),)}
    if plan.currency == INDEXED_UNIT:
        expected = expected_inflation(company, finances.inflation)
        found["inflation"] = expected.value if expected else (0.0,)
    elif earned := finances.interest(proposal.prior, plan.model_copy(update={"currency": None})):
        found["interest"] = earned["interest"].value
    for name, values in found.items():
        for year, value in enumerate(values, start=1):
            yield {"plan": proposal.code, "assumption": name, "year": year, "value": value}


def _warn(
    build: Build, approval: Approval, approved: Mapping[str, ApprovedPlan], shared: list[str]
) -> None:
    if others := [code for code in build.company.plans if code not in approved]:
        build.warn(
            APPROVAL,
            tr(
                "{file} does not cover {plans}, so the proposed basis is used there. An approval "
                "leaves out a plan that is new, that had no expenses then, or whose kind, coverage "
                "or currency has changed. Run `tarifa approve` to cover every plan.",
                file=approval.file,
                plans=listed(others),
            ),
        )
    by_edits = defaultdict(list)
    for code, plan in approved.items():
        by_edits[", ".join(plan.edits)].append(code)
    edits = [f"{keys} ({listed(codes)})" for keys, codes in by_edits.items() if keys]
    if approved and (shared or edits):
        build.warn(
            APPROVAL,
            tr(
                "Edited since {file} was approved: {settings}. The assumptions in use ignore these "
                "edits until you run `tarifa approve` and close again.",
                file=approval.file,
                settings=listed([*shared, *edits]),
            ),
        )
    if any(plan.months > 12 for plan in approved.values()):
        build.warn(
            APPROVAL,
            tr(
                "The approved basis, {file}, is over a year old. Review what this close proposes "
                "in assumptions.proposed, and run `tarifa approve` to adopt it.",
                file=approval.file,
            ),
        )
