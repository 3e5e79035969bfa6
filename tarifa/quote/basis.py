"""The pricing basis of a quotation: the published one, or company.toml's if that is enough."""

import json
from pathlib import Path
from typing import Any

from tarifa.assumptions.basis_rows import read_bases, read_proposed
from tarifa.assumptions.outlook import outlook
from tarifa.assumptions.tables import PROPOSED
from tarifa.errors import DataError
from tarifa.load.readers import KINDS
from tarifa.load.readers.folder import sources
from tarifa.messages import tr
from tarifa.plans.basis import (
    COSTS,
    EXPENSES,
    Basis,
    has_policy_costs,
    missing,
    prior_basis,
    with_margins,
    with_section,
)
from tarifa.plans.product import longest_commission
from tarifa.plans.risk_classes import Tables
from tarifa.settings import Assumed, Classes, Company, SettingError
from tarifa.settings.studies import OWN_TABLES
from tarifa.studies.saved_tables import own_tables
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.ownership import is_same_company
from tarifa.warehouse.sql import records

from .approved import basis_and_tables, latest_approved
from .inflation import read_inflation
from .mortality_tables import read_tables

_STUDIED_FILES = ("policies", "extracts", "expenses", "investments")
_FEED_THE_BASIS = ("study", "assumptions", "cost_centers", "commission_scales", "price_index")
_LEAVE_THE_BASIS = (
    "pricing",
    "instalments",
    "policy_fee",
    "checks",
    "cohort_ledger",
    "model_office",
)


def pricing_basis(
    folder: Path, company: Company, code: str, tables: Tables, out: OutFolder
) -> tuple[Basis, Tables, str]:
    """The basis, its tables, and where it is from."""
    approved, remark = latest_approved(folder, company, code, out)
    if approved is None:
        basis, tables, source = _proposed(folder, company, code, tables, out)
        return basis, tables, source + remark
    plan, (basis, kept) = company.plans[code], basis_and_tables(approved)
    if approved.all_tables - {*tables, *kept}:
        tables = read_tables(folder, company, plan, approved.all_tables)
    approved.require_tables([*tables, *kept])
    if reason := missing(basis):
        raise DataError(
            tr(
                "{plan} cannot be priced on {file}: {reason}.",
                plan=code,
                file=approved.approval.file,
                reason=reason,
            )
        )
    return basis, {**tables, **kept}, approved.approval.file + remark


def _proposed(
    folder: Path, company: Company, code: str, tables: Tables, out: OutFolder
) -> tuple[Basis, Tables, str]:
    """With today's `pricing` section over it."""
    plan, commission = company.plans[code], longest_commission(company, code, tables)
    section = plan.pricing or Assumed()
    # Without a close there is no exchange rate to convert the company's average sum.
    at_home = plan.currency in (None, company.currency)
    average_sum = company.assumptions.average_sum if at_home else None
    prior = prior_basis(company, plan, commission, average_sum=average_sum)
    rising = any(getattr(plan.best_estimate, name) for name in (*COSTS, "surrender_expense"))
    prior |= outlook(company, plan, prior, read_inflation(folder, company) if rising else {})
    best = with_section(prior, plan, plan.best_estimate, commission, "override")
    basis = with_section(with_margins(best, company, plan), plan, section, commission, "override")
    source = "company.toml"

    close, own, why_not = _published(company, code, out)
    needed = _left_to_the_studies(basis, section.over(plan.current))
    if close is not None:
        basis, source = with_section(close, plan, section, commission, "override"), why_not
    elif needed and any(sources(KINDS[name], folder, company) for name in _STUDIED_FILES):
        raise DataError(
            tr(
                "{plan} takes {names} from the studies, and {why_not}. Run `tarifa run {folder}` "
                "first, or name the folder of its closes with --out.",
                plan=code,
                names=", ".join(needed),
                why_not=why_not,
                folder=folder,
            )
        )
    if reason := missing(basis):
        raise SettingError(
            (*plan.key, "pricing"),
            tr("{plan} cannot be priced: {reason}", plan=code, reason=reason),
        )
    mortality = basis["mortality"]
    for name in {mortality.mortality_table, *(mortality.classes or Classes()).tables.values()}:
        if name in OWN_TABLES and name not in own:
            raise DataError(
                tr(
                    "{plan} is priced on {table}, which needs a close with these settings.",
                    plan=code,
                    table=name,
                )
            )
    return basis, {**tables, **own}, source


def _left_to_the_studies(basis: Basis, terms: Assumed) -> list[str]:
    if terms.method == "loading" and terms.loadings:
        return []
    used = {"loading": (), "cammack": ("mortality", "selection", "interest")}.get(
        terms.method or "", ("mortality", "selection", "lapse", "interest")
    )
    names = [*used, *EXPENSES, *["average_sum"] * has_policy_costs(basis)]
    return [name for name in names if name not in basis or basis[name].origin != "override"]


def _published(company: Company, code: str, out: OutFolder) -> tuple[Basis | None, Tables, str]:
    """The latest close's basis, own tables and name, or else None and the reason."""
    if not out.warehouse.exists():
        return None, {}, tr("there is no close in {folder}", folder=out.root)
    with published(out.warehouse) as connection:
        (run,) = records(connection, "from audit.run")
        # An earlier version's close has no such table, and its proposal is the basis in use.
        apart = records(connection, "from audit.tables where table_name = ?", str(PROPOSED))
        basis = (read_proposed if apart else read_bases)(connection, "pricing").get(code)
        own = own_tables(connection)
    day = run["as_of"]
    if not is_same_company(run, company):
        return None, {}, tr("{folder} holds another company's closes", folder=out.root)
    if not basis:
        return None, {}, tr("the close at {date} does not have this plan", date=day)
    if _changed(json.loads(run["settings"]), company, code):
        return (
            None,
            {},
            tr("the settings behind its basis have changed since the close at {date}", date=day),
        )
    return basis, own, tr("the close at {date}", date=day)


def _changed(then: dict[str, Any], company: Company, code: str) -> bool:
    """A key added to `pricing` simply applies. One removed would leave its old value behind."""
    now = company.model_dump(mode="json")
    if (
        "grading_years" not in then["assumptions"]
        and "credibility" not in company.assumptions.model_fields_set
    ):
        del then["assumptions"]["credibility"]  # that version had another default
    then = _with_later_keys(then, now, company.model_dump(mode="json", exclude_unset=True))
    old, new = then["plans"][code], now["plans"][code]
    old_pricing, new_pricing = old["pricing"] or {}, new["pricing"] or {}
    return (
        any(then.get(key) != now[key] for key in _FEED_THE_BASIS)
        or any(old.get(key) != value for key, value in new.items() if key not in _LEAVE_THE_BASIS)
        or any(v is not None and new_pricing.get(k) is None for k, v in old_pricing.items())
        or old_pricing.get("loadings") != new_pricing.get("loadings")
    )


def _with_later_keys(then: Any, now: Any, stated: Any) -> Any:
    """A key that the close's version lacked, and that is still at its default, is no edit."""
    if not (isinstance(then, dict) and isinstance(now, dict)):
        return then
    stated = stated or {}
    defaults = {key: value for key, value in now.items() if key not in stated}
    return defaults | {k: _with_later_keys(v, now.get(k), stated.get(k)) for k, v in then.items()}
