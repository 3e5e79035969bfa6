"""The text of a quotation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tabulate import tabulate

from tarifa.actuarial import banded_rate
from tarifa.errors import DataError, suggestion
from tarifa.load.catalogue import read_company
from tarifa.messages import tr
from tarifa.plans.guaranteed_values import fund_values, guaranteed_values
from tarifa.plans.product import FREQUENCIES, Floats, Product
from tarifa.plans.risk_classes import RiskClass, priced_by
from tarifa.pricing.check_results import check_results
from tarifa.pricing.pricer import Pricer
from tarifa.pricing.worksheet import equation_terms, worksheet
from tarifa.settings import SETTINGS_FILE, Company, SettingError
from tarifa.warehouse.folder import OutFolder

from .basis import pricing_basis
from .headings import COLUMNS, PREMIUMS
from .mortality_tables import read_tables

_VALUES = (
    *("death_benefit", "survival_benefit", "fund", "reserve", "surrender_value"),
    *("paid_up_sum", "paid_up_endowment", "extended_years", "extended_days", "extended_endowment"),
)
_COUNTS = ("year", "age", "extended_years", "extended_days")
_RATES = ("death_rate", "lapse_rate", "interest", "premium_expense", "in_force", "weight")


@dataclass(frozen=True)
class Request:
    plan: str
    age: int
    sum_assured: float
    sex: str | None = None
    smoker: str | None = None
    worksheet: bool = False


def quotation(folder: Path, request: Request, out: OutFolder) -> str:
    settings = read_company(folder)
    try:
        return "\n".join(_lines(folder, settings.company, request, out))
    except SettingError as fault:
        raise settings.written.error([fault]) from None


def _lines(folder: Path, company: Company, request: Request, out: OutFolder) -> Iterator[str]:
    risk, plan = _risk_class(company, request), company.plans[request.plan]
    tables = read_tables(folder, company, plan)
    product = Product.of(company, request.plan, tables, risk)
    policy = _Policy(product, request.age - plan.issue_ages.start, request.sum_assured)

    rated: str = tr(", sex {sex}", sex=risk.sex) if risk.sex else ""
    if risk.smoker:
        rated += tr(", smoker yes") if risk.smoker == "yes" else tr(", smoker no")
    size = f"{request.sum_assured:,.2f} {plan.currency or company.currency}"
    yield tr(
        "{company}: {plan}, age {age}{rated}, sum assured {size}",
        company=company.label,
        plan=request.plan,
        age=request.age,
        rated=rated,
        size=size,
    )
    if plan.pricing is None:
        yield tr("The plan has no pricing section, so its premiums here are net premiums.\n")
        yield policy.values({"net_premium": 1000 * product.reserves.net_premium})
        return
    basis, tables, source = pricing_basis(folder, company, request.plan, tables, out)
    pricer = Pricer.new(product, basis, tables)
    test, rate = pricer.for_sum(request.sum_assured)
    yield tr(
        "Priced by the {method} method, on the basis of {source}.\n",
        method=pricer.method,
        source=source,
    )
    yield from policy.premiums(rate)
    yield from policy.remarks(pricer, rate)
    yield ""
    pattern = product.contract.premium_pattern
    fees = plan.policy_fee / request.sum_assured * (pattern > 0)
    premiums = {"premium": 1000 * (rate[:, None] * pattern + fees)}
    yield policy.values(premiums, rate)
    if request.worksheet:
        yield tr("\nWorkings, per thousand")
        yield from policy.equations(pricer)
        yield policy.workings(worksheet(test, rate))


def _risk_class(company: Company, request: Request) -> RiskClass:
    if request.plan not in company.plans:
        hint = suggestion(request.plan, company.plans) if company.plans else tr("it has no plans")
        raise DataError(
            tr(
                "{file} has no plan '{plan}'; {hint}",
                file=SETTINGS_FILE,
                plan=request.plan,
                hint=hint,
            )
        )
    plan = company.plans[request.plan]
    ages, (by_sex, by_smoker) = plan.issue_ages, priced_by(plan)
    if request.age not in ages:
        raise DataError(
            tr(
                "{plan} is rated from age {first} to {last}.",
                plan=request.plan,
                first=ages[0],
                last=ages[-1],
            )
        )
    for rated, given, flag in [
        (by_sex, request.sex, tr("--sex M or F")),
        (by_smoker, request.smoker, tr("--smoker yes or no")),
    ]:
        if rated and given is None:
            raise DataError(
                tr(
                    "The rates of {plan} differ by class. Give {flag}.",
                    plan=request.plan,
                    flag=flag,
                )
            )
    return RiskClass(request.sex if by_sex else None, request.smoker if by_smoker else None)


@dataclass(frozen=True)
class _Policy:
    product: Product
    row: int
    sum_assured: float

    def premiums(self, rate: Floats) -> Iterator[str]:
        """Those of the first year in which a premium is due."""
        contract, row = self.product.contract, self.row
        pattern, years = contract.premium_pattern[row], contract.premium_years[row]
        first = int(np.flatnonzero(pattern)[0])
        instalments = self.product.instalments(rate * pattern[first] * self.sum_assured)
        amounts = {name: each[row] for name, each in instalments.items() if each[row] > 0}
        amounts = {
            "yearly" if amounts else "single": rate[row] * pattern[first] * self.sum_assured
        } | amounts
        lines = [(tr("Rate per thousand"), f"{1000 * rate[row]:,.4f}")]
        if fee := self.product.plan.policy_fee:
            lines.append((tr("Policy fee, included"), f"{fee:,.2f}"))
        for name, amount in amounts.items():
            lines.append((PREMIUMS[name].say(), f"{amount + fee / FREQUENCIES.get(name, 1):,.2f}"))
        width = max(22, *(len(label) for label, _ in lines))
        for label, figure in lines:
            yield f"  {label:<{width}}{figure:>16}"
        if years > 1 and np.ptp(pattern[first:years]) == 0:
            yield tr("  Due in policy years {first} to {last}.", first=first + 1, last=years)
        elif years > 1:
            yield tr(
                "  Due in policy years {first} to {last}, changing as in the table.",
                first=first + 1,
                last=years,
            )

    def remarks(self, pricer: Pricer, rate: Floats) -> Iterator[str]:
        plan, row = self.product.plan, self.row
        targets = [band.target_premium for band in pricer.bands]
        added = 1000 * (rate - banded_rate(self.sum_assured, pricer.limits, targets))[row]
        if added > 1e-9:
            yield tr(
                "  The rate includes {added:,.4f}, added to pass the tariff's checks.", added=added
            )
        if plan.refund_on_death:
            yield tr(
                "  A death during the deferral is refunded the premiums, without fee or surcharge."
            )
        if plan.fund and plan.fund.floor and plan.fund.volatility is None:
            yield tr("  The floor is not charged for, as the plan gives no fund.volatility.")
        if self.product.contract.ages[row] > plan.last_sale_age:
            yield tr("  At this age the rate is for renewals only.")
        for check in check_results(pricer):
            if not check["passed"][row]:
                reason = check["accepted_because"][row]
                accepted = tr(" Accepted: {reason}", reason=reason) if reason else ""
                yield tr(
                    "  The rate fails {check}. {detail}{accepted}",
                    check=check["name"],
                    detail=check["detail"][row],
                    accepted=accepted,
                )

    def values(self, premiums: Mapping[str, Floats], rate: Floats | None = None) -> str:
        """Columns that are 0 in every year are left out."""
        product = self.product
        note: str = tr("Values are at the end of each year.")
        values = guaranteed_values(product)
        values["reserve"] = values["terminal_reserve"]
        if rate is not None and (refund := product.refund_reserves):
            excess = 1000 * (rate - product.reserves.level_premium)[:, None]
            values["death_benefit"] += excess * refund.contract.death_benefit
            values["reserve"] += excess * refund.terminal_reserve[:, 1:]
        if product.plan.kind == "unit_linked":
            del values["survival_benefit"]  # the allocations, which the fund shows
        if product.plan.fund:
            funds = fund_values(product, np.full(product.contract.years, product.fund_growth))
            values["extended_endowment"] *= funds["face"] / 1000
            values |= funds
            note += tr(
                " They are not guaranteed: the fund is taken to earn {rate:.2%}.",
                rate=product.fund_growth,
            )
        elif at_issue := product.contract.survival_benefit[self.row, 0] * self.sum_assured:
            note += tr(" A first payment of {amount:,.2f} is made at issue.", amount=at_issue)
        columns = {**premiums, **{name: values[name] for name in _VALUES if name in values}}
        shown = {
            name: column * (1 if name in _COUNTS else self.sum_assured / 1000)
            for name, column in columns.items()
            if np.abs(column[self.row]).max() > 1e-9
        }
        return f"{self._table(shown, ',.2f')}\n{note}"

    def equations(self, pricer: Pricer) -> Iterator[str]:
        for above, band in zip([0.0, *pricer.limits], pricer.bands, strict=True):
            terms = {name: v[self.row] for name, v in equation_terms(band.equation()).items()}
            yield (tr("  Above {limit:,.0f}: ", limit=above) if pricer.limits else "  ") + (
                tr(
                    "premium {premium:.4f} = (benefits {benefits:.4f} + expenses {expenses:.4f} + "
                    "profit {profit_loading:.4f}) / annuity {annuity:.6f}",
                    **terms,
                )
            )
        if pricer.method in ("loading", "cammack"):
            yield tr(
                "  That method leaves out lapses. The table tests its premium on the whole basis."
            )
        if pricer.horizon and pricer.horizon < self.product.contract.cover_years[self.row]:
            yield tr(
                "  The method counts the profits of the first {years} years.", years=pricer.horizon
            )

    def workings(self, columns: Mapping[str, Floats]) -> str:
        shape = self.product.contract.in_cover.shape
        whole = {name: np.broadcast_to(values, shape) for name, values in columns.items()}
        inputs = list(whole)[: list(whole).index("value_of_premiums")]
        parts = [inputs, [name for name in whole if name not in inputs]]
        return "".join(
            f"\n{self._table({n: whole[n] for n in part}, '.4f')}\n" for part in parts
        ).rstrip()

    def _table(self, columns: Mapping[str, Floats], amounts: str) -> str:
        contract = self.product.contract
        years = np.arange(contract.cover_years[self.row])
        cells = {"year": years + 1, "age": years + contract.ages[self.row]}
        cells |= {name: values[self.row, years].round(9) + 0.0 for name, values in columns.items()}
        return tabulate(
            {name: [None if np.isnan(v) else float(v) for v in cells[name]] for name in cells},
            headers=[COLUMNS[name].say() for name in cells],
            floatfmt=[".0f" if n in _COUNTS else ".6f" if n in _RATES else amounts for n in cells],
        )
