"""Each plan's part of an approved basis, as it stands at a valuation date."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from tarifa.errors import DataError
from tarifa.load.approvals import Approval
from tarifa.messages import tr
from tarifa.plans.basis import COSTS, INDEXED_UNIT, Values
from tarifa.settings import Classes, Company

from . import settings_behind
from .ageing import grown, months_since, moved_on, rates_from
from .basis_rows import BASES, has_years

YEARLY = ("value", "observed", "volume", "credibility", "prior", "margin")
"""The columns of `assumptions.basis` that the file lists by year. It has nan for an empty one."""
ONCE = ("growth", "reason", "is_default", "mortality_table", "classes")

_Item = dict[str, Any]


@dataclass(frozen=True)
class ApprovedPlan:
    approval: Approval
    code: str
    months: int
    """Since the close that proposed it."""
    edits: list[str]
    """The plan's settings that have changed since."""

    def rows(self, basis: str, exchange_rate: float | None = None) -> Iterator[dict[str, Any]]:
        """Of `assumptions.basis`. The best estimate needs today's rate for the plan's currency."""
        for name, item in self._items(basis, exchange_rate).items():
            years, origin = len(item["value"]), item["origin"]
            for year in range(years):
                figures = {key: item[key][year] for key in YEARLY if key in item}
                yield (
                    dict.fromkeys((*YEARLY, *ONCE))
                    | {"basis": basis, "plan": self.code, "assumption": name}
                    | {"policy_year": year + 1 if has_years(name, years) else None}
                    | {"origin": origin if isinstance(origin, str) else origin[year]}
                    | {"credibility": 0.0, "margin": 0.0}
                    | {key: value for key, value in figures.items() if not math.isnan(value)}
                    | {key: item[key] for key in ONCE if key in item}
                    | self._tables(item)
                )

    @property
    def all_tables(self) -> set[str]:
        """The mortality tables that its two bases name."""
        names = set()
        for item in (self._stored[basis]["mortality"] for basis in BASES):
            classes = Classes.model_validate_json(item.get("classes", "{}"))
            names |= {item["mortality_table"], *classes.tables.values()}
        return set(map(self.approval.kept, names))

    def require_tables(self, known: Collection[str]) -> None:
        for name in sorted(self.all_tables - set(known)):
            raise DataError(
                tr(
                    "{file} has {plan} on the table {table}, which the company no longer has. Put "
                    "it back, and keep it until a basis without it is approved.",
                    file=self.approval.file,
                    plan=self.code,
                    table=name,
                )
            )

    def is_graded(self, basis: str) -> bool:
        """Whether its interest is by year from the close, and not by policy year."""
        stated = {"best_estimate.interest", f"{basis}.interest"} & self._stored["settings"].keys()
        return _origin(self._stored[basis]["interest"]) != "prior" and not stated

    def reporting_rates(self, name: str) -> Values:
        """The reporting currency's interest or inflation, for a plan in another. May be empty."""
        rates = self._stored.get("reporting_rates", {}).get(name)
        return tuple(rates_from(rates, self.months)) if rates else ()

    @property
    def has_expenses(self) -> bool:
        return "premium_expense" in self._stored["best_estimate"]

    @property
    def _stored(self) -> dict[str, Any]:
        found: dict[str, Any] = self.approval.document["plans"][self.code]
        return found

    def _tables(self, item: _Item) -> _Item:
        if "mortality_table" not in item:
            return {}
        classes = item.get("classes")
        for name in self.approval.document.get("tables", {}):
            classes = classes and classes.replace(f'"{name}"', f'"{self.approval.kept(name)}"')
        return {"mortality_table": self.approval.kept(item["mortality_table"]), "classes": classes}

    def _items(self, basis: str, exchange_rate: float | None) -> dict[str, _Item]:
        """A tariff holds for a year at a time, and a valuation moves on each month."""
        is_tariff, then = basis == "pricing", self._stored[basis]
        months = self.months - self.months % 12 * is_tariff
        items = {name: dict(item) for name, item in then.items()}
        inflation, home = then["inflation"]["value"], self._stored.get("reporting_rates", {})
        # In a valuation, the studied costs of a plan in an indexed unit are still money.
        in_units = self._stored["settings"].get("currency") == INDEXED_UNIT and not is_tariff
        items["inflation"]["value"] = rates_from(inflation, months)
        if self.is_graded(basis):
            interest = items["interest"]
            interest["value"] = rates_from(interest["value"], months)
            if "credibility" in interest:
                interest["credibility"] = moved_on(interest["credibility"], months)
        for name, item in items.items():
            growth = [item.get("growth", 0.0)]
            if "growth" in item and growth == inflation[:1]:
                growth, item["growth"] = inflation, items["inflation"]["value"][0]
            if name in COSTS and _origin(item) == "study":
                growth = home["inflation"] if in_units and not any(growth) else growth
                _scale(item, grown(growth, months))
                if name != "thousand_expense" and home and exchange_rate and not is_tariff:
                    _scale(item, home["exchange_rate"][0] / exchange_rate)
        if "improvement" in items and _origin(items["mortality"]) == "study":
            falls = [-rate for rate in items["improvement"]["value"]]
            _scale(items["mortality"], grown(falls, months))
            items["improvement"]["value"] = [0.0 - rate for rate in rates_from(falls, months)]
        return items


def approved_plans(
    approval: Approval | None, company: Company, as_of: date
) -> dict[str, ApprovedPlan]:
    """Those of today's plans that the approval covers."""
    if approval is None:
        return {}
    settings, found = settings_behind.stated(company), {}
    for code, stored in approval.plans.items():
        if code in company.plans:
            now = settings_behind.of_a_plan(settings, code)
            edits = settings_behind.edited(stored["settings"], now)
            if not set(edits) & set(settings_behind.IDENTITY):
                found[code] = ApprovedPlan(
                    approval, code, months_since(approval.close, as_of), edits
                )
    # One that had no expenses was neither priced nor projected, so nobody approved its figures.
    return {code: plan for code, plan in found.items() if plan.has_expenses}


def company_edits(approval: Approval, company: Company) -> list[str]:
    now = settings_behind.of_the_company(settings_behind.stated(company))
    return settings_behind.edited(approval.document.get("settings", {}), now)


def _origin(item: _Item) -> str:
    origin = item["origin"]
    return str(origin if isinstance(origin, str) else origin[0])


def _scale(item: _Item, factor: float) -> None:
    """With the evidence, so that the blend still adds up."""
    for key in item.keys() & {"value", "observed", "prior", "margin"}:
        item[key] = [factor * value for value in item[key]]
