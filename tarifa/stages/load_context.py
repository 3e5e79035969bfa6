"""Stage 1: the settings that SQL needs, and what a close takes from earlier ones."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

from tarifa.schema import assumptions, audit, context, inputs, reserves
from tarifa.settings import Company, Plan
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.publishing import is_same_company
from tarifa.warehouse.sql import Connection, records


def write_settings(build: Build, company: Company, text: str) -> None:
    settings = company.model_dump(include={"as_of", "currency", "age_basis", "price_index"})
    settings |= company.reserves.model_dump() | {
        "opening_date": company.opening_date,
        "window_start": company.window_start,
        "expected_table": company.study.expected_table,
        "company_toml": text,
    }
    build.append(context.SETTINGS, [settings])
    build.append(context.PLANS, [_plan_row(code, plan) for code, plan in company.plans.items()])
    build.append(context.EXPENSE_RULES, list(_expense_rules(company)))
    build.append(context.PERIODS, _periods(company))
    build.append(context.CAPTIVE_ASSETS, [{"asset_class": c} for c in company.study.captive_assets])


def _plan_row(code: str, plan: Plan) -> dict[str, Any]:
    term, to_age = plan.cover_ends
    return plan.model_dump(include=set(context.PLANS.column_names)) | {
        "plan": code,
        "entry": plan.key[-1],
        "term": term,
        "to_age": to_age,
        "ending": "maturity" if plan.kind.endswith(("endowment", "linked")) else "expiry",
        "by_sex": plan.classes.by_sex,
        "by_smoker": plan.classes.by_smoker,
        "fund_index": plan.fund and plan.fund.index,
        "fund_growth": plan.fund.growth if plan.fund and not plan.fund.index else None,
        "fund_floor": bool(plan.fund and plan.fund.floor),
        "mortality_table": plan.table,
    }


def _expense_rules(company: Company) -> Iterator[dict[str, Any]]:
    """Running shares, which SQL rounds to cents that always add up to the whole."""
    for name, center in company.cost_centers.items():
        drivers = {
            "first_year": center.driver,
            "renewal": center.renewal_driver or center.driver,
            "claims": "deaths",
            "unallocated": None,
        }
        whole, before = center.first_year + center.renewal + center.claims, 0.0
        for count, (function, driver) in enumerate(drivers.items(), start=1):
            given = sum((center.first_year, center.renewal, center.claims)[:count])
            through = center.life_share * (given / (whole or 1)) if driver else 1.0
            yield {
                "cost_center": name,
                "function": function,
                "driver": driver,
                "share_before": before,
                "share_through": through,
            }
            before = through


def _periods(company: Company) -> list[dict[str, Any]]:
    years = company.study.years
    spans = {"study": (years, 0)}
    if company.study.back_test and company.plans:
        spans |= {"earlier": (years + 1, 1), "last_year": (1, 0)}
    return [
        {
            "period": name,
            "first_day": company.first_day(start),
            "last_day": company.first_day(end) - timedelta(days=1),
            "last_year_start": company.first_day(end + 1),
        }
        for name, (start, end) in spans.items()
    ]


def copy_from_earlier_closes(build: Build, out: OutFolder) -> None:
    company = build.company
    columns = ", ".join(context.PREVIOUS_BASIS.column_names)
    for close in _own(company, reversed(out.closes_before(company.as_of))):
        basis = close.execute(f"select {columns} from {assumptions.BASIS}, {audit.RUN}")
        build.append(context.PREVIOUS_BASIS, basis.df())
        _warn_of_shrinkage(build, close)
    for close in _own(company, filter(Path.exists, [out.close(company.opening_date)])):
        closing = close.execute(
            f"""select as_of, sum(policies)::bigint as policies, sum(reserve) as reserve
            from {reserves.MOVEMENTS}, {audit.RUN} where section = 'closing' group by all"""
        )
        build.append(context.PREVIOUS_CLOSING, closing.df())


def _own(company: Company, paths: Iterable[Path]) -> Iterator[Connection]:
    """The first of these closes that is this company's, if any is."""
    for path in paths:
        with published(path) as close:
            if is_same_company(records(close, f"from {audit.RUN}")[0], company):
                yield close
                return


def _warn_of_shrinkage(build: Build, close: Connection) -> None:
    now = build.count(inputs.POLICIES)
    for row in records(close, f"from {audit.INPUTS}, {audit.RUN} where kind = 'policies'"):
        if now < (1 - build.company.inputs.max_shrinkage) * row["rows"]:
            build.warn(
                inputs.POLICIES,
                f"There are {now:,} rows of policies, against {row['rows']:,} at the close of "
                f"{row['as_of']}. Check that the export is whole.",
            )
