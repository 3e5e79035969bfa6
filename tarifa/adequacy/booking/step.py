"""What SQL needs in order to book a best estimate and a risk margin."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from tarifa.adequacy.gross_premium.cells import Cells
from tarifa.adequacy.gross_premium.step import closing_cells
from tarifa.adequacy.gross_premium.tables import RESERVE_ADEQUACY
from tarifa.adequacy.gross_premium.today import Today
from tarifa.errors import DataError
from tarifa.load.missing_inputs import has_policies, no_valuation
from tarifa.messages import Later, tr
from tarifa.plans.basis import missing
from tarifa.plans.product import Floats
from tarifa.reserves.ibnr_tables import IBNR_PAYMENTS
from tarifa.reserves.reinsurance import review_reinsurance
from tarifa.reserves.tables import IBNR_SHARES, PAYABLES, POLICY_RESERVES
from tarifa.settings import Company, SettingError
from tarifa.warehouse.build import Build, SkipStep
from tarifa.warehouse.progress import counted

from .capital import estimated_capital, stated_capital
from .claims import RunOff, deviation
from .long_term import booking_values
from .tables import BOOKING_TERMS, BOOKING_VALUES, IBNR_RISKS, SHORT_TERM_RISKS

NOT_CHOSEN = Later("booking.basis is net_premium")
_SHORT_TERM = f"""
    select plan, currency, total(unearned_premium * (1 - share_ceded)) as retained
    from {POLICY_RESERVES} where is_short_term group by all order by all"""


def write_booking_inputs(build: Build) -> None:
    with build.step(BOOKING_TERMS, BOOKING_VALUES, IBNR_RISKS, SHORT_TERM_RISKS):
        company = build.company
        review_reinsurance(build)
        if not company.booking.is_best_estimate:
            raise SkipStep(NOT_CHOSEN.say())
        if has_policies(build) and (reason := no_valuation(build)):
            raise SettingError(
                ("booking", "basis"),
                tr("the policies cannot be valued, as {reason}", reason=reason),
            )
        today, cells = Today.read(build), closing_cells(build)
        _require_rates(build, today.stated_rates)
        parts = [
            rows
            for code in counted(cells, tr("plans"))
            for rows in _long_term(today, code, cells[code])
        ]
        build.append(BOOKING_VALUES, pd.concat(parts) if parts else [])
        run_off = build.frame(f"from {IBNR_PAYMENTS} order by triangle, period")
        ibnr = list(_ibnr(build, run_off, today.stated_rates[company.currency]))
        short_term, deviations = _short_term(build, run_off, today.stated_rates)
        build.append(IBNR_RISKS, ibnr)
        build.append(SHORT_TERM_RISKS, short_term)
        build.append(BOOKING_TERMS, [_terms(build, deviations + _retained(build, ibnr))])
        _warn_of_absent_lines(build, has_ibnr=bool(ibnr))


def _require_rates(build: Build, stated: Mapping[str, Floats]) -> None:
    """No plan's own rate may stand in for a risk-free one."""
    company = build.company
    in_force = build.records(f"select distinct currency from {POLICY_RESERVES} order by 1")
    for currency in [company.currency, *(row["currency"] for row in in_force)]:
        if currency not in stated:
            key = (
                ["discount"] if currency == company.currency else ["discount_by_currency", currency]
            )
            raise SettingError(
                ("adequacy", *key),
                tr(
                    "booking a best estimate needs a risk-free curve or rate for {currency}. Give "
                    "a rate such as 0.08, or the name of a file in curves/",
                    currency=currency,
                ),
            )


def _long_term(today: Today, code: str, cells: Cells) -> list[pd.DataFrame]:
    if reason := missing(today.bases[code], per_unit=False):
        raise DataError(
            tr("{plan} cannot be booked at its best estimate: {reason}.", plan=code, reason=reason)
        )
    return booking_values(today.book(code), cells, today.outlook(code, set(cells["currency"]))[0])


def _ibnr(build: Build, run_off: pd.DataFrame, rates: Floats) -> Iterator[dict[str, Any]]:
    for name, rows in run_off.groupby("triangle"):
        payments, error = RunOff.of(rows, "amount"), rows["standard_error"].iloc[0]
        whole, value = float(payments.amounts.sum()), payments.value(rates)
        if whole and not error > 1e-9 * abs(whole):
            raise SettingError(
                ("ibnr", "relative_error"),
                tr(
                    "triangle {name} gives no standard error, which its risk margin needs. Give "
                    "one as a share of the IBNR, such as 0.25",
                    name=name,
                ),
            )
        if rows["months"].isna().any():
            build.warn(
                IBNR_RISKS,
                tr(
                    "Triangle {name} has no dates, so its periods are discounted as years. If they "
                    "are shorter, label its origins with dates.",
                    name=name,
                ),
                at_stake=abs(whole - value),
            )
        yield {
            "triangle": name,
            "best_estimate": value,
            "deviation": deviation(whole, error) * abs(value / whole) if whole else 0.0,
            "duration": payments.duration(rates),
        }


def _retained(build: Build, ibnr: list[dict[str, Any]]) -> list[float]:
    """Each triangle's deviation, on the share retained."""
    ceded = f"select coalesce(total(share), 0) from {IBNR_SHARES} where triangle = ?"
    return [row["deviation"] * (1 - build.scalar(ceded, row["triangle"])) for row in ibnr]


def _short_term(
    build: Build, run_off: pd.DataFrame, rates: Mapping[str, Floats]
) -> tuple[list[dict[str, Any]], list[float]]:
    """With the deviation of each row. Its claims come to light as the triangles' do."""
    claims, rows, deviations = RunOff.of(run_off, "new_claims"), [], []
    for held in build.records(_SHORT_TERM):
        code, currency = held["plan"], held["currency"]
        loaded, mean = _loss_ratios(build.company, code)
        duration = claims.duration(rates[currency])
        rows.append(
            {"plan": code, "currency": currency, "loaded_loss_ratio": loaded, "duration": duration}
        )
        deviations.append(held["retained"] * (loaded - mean))
    return rows, deviations


def _loss_ratios(company: Company, code: str) -> tuple[float, float]:
    plan = company.short_term_plans[code]
    if plan.loaded_loss_ratio is None or plan.loaded_loss_ratio <= plan.loss_ratio:
        raise SettingError(
            ("plans", code, "loaded_loss_ratio"),
            tr(
                "the risk margin needs the loss ratio's 99.5th percentile, which is above its mean "
                "of {mean:g}",
                mean=plan.loss_ratio,
            ),
        )
    return plan.loaded_loss_ratio, plan.loss_ratio


def _terms(build: Build, other_deviations: list[float]) -> dict[str, Any]:
    settings = build.company.booking
    capital, warning = stated_capital(build.company)
    if capital is None:
        shocked = (
            f"select coalesce(total(capital), 0) from {RESERVE_ADEQUACY} where scenario = 'base'"
        )
        capital = estimated_capital(build.company, build.scalar(shocked), other_deviations)
        warning = tr(
            "The risk margin is an estimate, from a capital of {capital:,.0f} on tarifa's own "
            "shocks. Set booking.solvency_capital to the company's requirement (RCS).",
            capital=capital,
        )
    if warning:
        build.warn(BOOKING_TERMS, warning)
    return {
        "solvency_capital": capital,
        "is_estimate": settings.solvency_capital is None,
        "other_deviation": settings.other_deviation,
        "cost_of_capital": settings.cost_of_capital,
        "policy_floor": settings.floor,
    }


def _warn_of_absent_lines(build: Build, *, has_ibnr: bool) -> None:
    if not has_ibnr:
        build.warn(
            BOOKING_TERMS, tr("The total to book has no IBNR. Add a triangle or the claims.")
        )
    if not build.scalar(f"select count(*) from {PAYABLES} where item = 'claims'"):
        build.warn(
            BOOKING_TERMS,
            tr(
                "The total to book has no claims payable, as no file says which claims are unpaid. "
                "Add to the claims file the column outstanding, with what is left to pay on each."
            ),
        )
