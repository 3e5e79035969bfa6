"""The settings that SQL needs, as rows of the `raw` schema."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from tarifa.settings import Company, Plan, WrittenSettings
from tarifa.settings.secrets import without_secrets
from tarifa.settings.short_term import ShortTermPlan
from tarifa.settings.treaties import plans_covered
from tarifa.warehouse.build import Build

from . import context


def write_settings(build: Build, company: Company, written: WrittenSettings) -> None:
    settings = company.model_dump(include={"as_of", "currency", "age_basis", "price_index"})
    settings |= company.reserves.model_dump() | {
        "opening_date": company.opening_date,
        "window_start": company.window_start,
        "expected_table": company.study.expected_table,
        "unknown_exits": company.study.unknown_exits,
        "stated_observed_from": company.study.observed_from,
        "large_move_share": company.assumptions.large_move.share,
        "large_move_points": company.assumptions.large_move.points,
        "company_toml": without_secrets(written.text),
        "catalogue": written.stored_catalogue,
    }
    build.append(context.SETTINGS, [settings])
    listed = written.catalogue.rows if written.catalogue else {}
    lines = {code: row.line for code, row in listed.items()}
    for rows in (
        [_plan_row(*item) for item in company.plans.items()],
        [_short_term_row(*item) for item in company.short_term_plans.items()],
    ):
        build.append(context.PLANS, [r | {"catalogue_line": lines.get(r["plan"])} for r in rows])
    build.append(context.EXPENSE_RULES, list(_expense_rules(company)))
    build.append(context.PERIODS, _periods(company))
    if company.study.exclude:
        build.append(context.STUDY_DAYS, list(_study_days(company)))
    build.append(context.CAPTIVE_ASSETS, [{"asset_class": c} for c in company.study.captive_assets])
    _write_treaties(build, company)


def _write_treaties(build: Build, company: Company) -> None:
    for name, plans in plans_covered(company.treaties, company.all_plans).items():
        treaty = company.treaties[name]
        row = treaty.model_dump(include=set(context.TREATIES.column_names)) | {
            "treaty": name,
            "position": treaty.order or 1,
            "retention": treaty.retention or 0.0,
            "mortality_table": treaty.table,
        }
        build.append(context.TREATIES, [row])
        build.append(context.TREATY_PLANS, [{"treaty": name, "plan": code} for code in plans])
        build.append(
            context.TREATY_TRIANGLES,
            [{"treaty": name, "triangle": t, "share": s} for t, s in treaty.ibnr_shares.items()],
        )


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
        "fund_paid_up": plan.fund and plan.fund.paid_up,
        "mortality_table": plan.table,
        "pays_throughout": plan.pays_throughout,
    }


def _short_term_row(code: str, plan: ShortTermPlan) -> dict[str, Any]:
    fixed = {"ending": "expiry", "valuation": "receipt", "by_sex": False, "by_smoker": False}
    stated = plan.model_dump(include=set(context.PLANS.column_names))
    return stated | fixed | {"plan": code, "entry": code}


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


def _study_days(company: Company) -> Iterator[dict[str, Any]]:
    """With a running count, from which SQL finds the days excluded between any two."""
    first, before = min(period["first_day"] for period in _periods(company)), 0
    for number in range((company.as_of - first).days + 2):
        day = first + timedelta(days=number)
        excluded = any(start <= day <= end for start, end in company.study.exclude)
        yield {"day": day, "is_excluded": excluded, "excluded_before": before}
        before += excluded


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
