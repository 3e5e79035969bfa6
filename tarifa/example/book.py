"""Draw a synthetic book, and the files that describe it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from tarifa import data
from tarifa.actuarial import MortalityTable
from tarifa.errors import DataError, suggestion
from tarifa.messages import tr
from tarifa.plans.product import Floats
from tarifa.settings import Company

from . import accounts
from .catalogue import catalogue
from .exits_and_changes import Fates, draw_fates
from .ledger import ledger_files
from .planted import Planted
from .policies import Policies, draw_policies
from .revenue import revenue_account


@dataclass(frozen=True)
class Book:
    company: Company
    planted: Planted
    policies: Policies
    fates: Fates
    years: range
    rng: np.random.Generator
    """For whatever else is drawn."""

    def policy_files(self) -> dict[str, pa.Table]:
        """The policies, movements and claims."""
        return ledger_files(self.policies, self.fates, np.datetime64(self.company.as_of))

    def files(self) -> dict[str, pa.Table]:
        """Those three, with the accounts, the fund's prices and the tariff on sale."""
        rng, planted, policies, fates = self.rng, self.planted, self.policies, self.fates
        prices = _restatements(self.years)
        rates = [
            {"plan": o.product.code, "age": age, **o.product.risk._asdict(), "premium": premium}
            for o in policies.offers
            for age, premium in zip(o.product.contract.ages, o.tariff, strict=True)
        ]
        return self.policy_files() | {
            "expenses": accounts.expenses(rng, planted, self.company, policies, fates, prices),
            "investments": accounts.investments(rng, planted, policies, self.years[-1]),
            "accounts": revenue_account(policies, fates, self.years, _yearly_rates(self.years)),
            "indices/fund": accounts.fund_prices(rng, planted, np.datetime64(self.company.as_of)),
            "tariffs": pa.Table.from_pylist(rates),
        }


def draw_book(company: Company, planted: Planted, label: str) -> Book:
    """`label` names the file of planted rates, in an error."""
    tables = {path.stem: _table(path) for path in (data.FOLDER / "tables").glob("*.csv")}
    named = [
        (planted.table, list(tables)),
        *((code, list(company.plans)) for code in planted.plans),
    ]
    for name, known in named:
        if name not in known:
            raise DataError(
                tr(
                    "{file}: the example has no '{name}'; {hint}",
                    file=label,
                    name=name,
                    hint=suggestion(name, known),
                )
            )
    exchange_rates = {name.upper(): _index(name)["value"][-1].as_py() for name in ("udi", "usd")}
    offers = catalogue(company, planted, tables, exchange_rates)

    rng, as_of = np.random.default_rng(planted.seed), np.datetime64(company.as_of)
    years = range(planted.first_year, company.as_of.year + 1)
    policies = draw_policies(rng, planted, offers, as_of)
    fates = draw_fates(rng, planted, policies, tables[planted.table], len(years))
    return Book(company, planted, policies, fates, years, rng)


def _index(name: str) -> pa.Table:
    return csv.read_csv(data.FOLDER / "indices" / f"{name}.csv")


def _yearly_rates(years: range) -> dict[str, list[float]]:
    """Each currency's average value in each year."""
    return {
        name.upper(): [_values_in(name, year).mean() for year in years] for name in ("udi", "usd")
    }


def _values_in(name: str, year: int) -> Floats:
    index = _index(name)
    values: Floats = index.filter(pc.equal(pc.year(index["date"]), year))["value"].to_numpy()
    return values


def _table(path: Path) -> MortalityTable:
    rows = csv.read_csv(path)
    return MortalityTable(rows["age"][0].as_py(), rows["qx"].to_numpy(), name=path.stem)


def _restatements(years: range) -> dict[int, float]:
    """From each year's average prices to those at the end of the last."""
    latest = _values_in("inpc", years[-1])[-1]
    return {year: latest / _values_in("inpc", year).mean() for year in years}
