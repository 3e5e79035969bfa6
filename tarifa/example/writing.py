"""Write the example company's folder."""

import os
import re
import shutil
from collections.abc import Sequence
from datetime import date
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
from tarifa.settings import SETTINGS_FILE, Company, parse, read_text
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import connect, literal

from . import accounts
from .catalogue import catalogue
from .exits_and_changes import draw_fates
from .exports import usual_dates, write_exports
from .ledger import ledger_files
from .planted import Planted
from .policies import draw_policies
from .revenue import revenue_account

_SETTINGS = data.FOLDER / "example"
_PLANTED_FILE = "planted.toml"


def example_in(out: OutFolder) -> Path:
    """The example, drawn afresh in the output folder's private part."""
    folder = out.work / "example"
    shutil.rmtree(folder, ignore_errors=True)
    init(folder)
    # It is the same each time, so the UI's watch on the files should see no change.
    for path in folder.rglob("*"):
        os.utime(path, (0, 0))
    return folder


def init(
    folder: Path,
    *,
    policies: int | None = None,
    seed: int | None = None,
    planted: Path | None = None,
    exports: bool = False,
    extract_dates: Sequence[date] = (),
) -> None:
    """With `exports`, extracts and endorsements stand for the policies and their movements.

    `extract_dates` are month-ends, to replace the usual ones.
    """
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise DataError(
            tr("{folder} exists and is not an empty folder. Nothing was written.", folder=folder)
        )
    source = planted or _SETTINGS / _PLANTED_FILE
    rates_text, settings_text = read_text(source), read_text(_SETTINGS / SETTINGS_FILE)
    rates = parse(Planted, source.name, rates_text, policies=policies, seed=seed)
    if exports:
        settings_text += read_text(_SETTINGS / "exports.toml")
    company = parse(Company, SETTINGS_FILE, settings_text)
    files, cover = _draw(company, rates, source.name)

    (folder / "indices").mkdir(parents=True)
    for key in ("policies", "seed"):
        rates_text = re.sub(rf"(?m)^{key} *= *\w+", f"{key} = {getattr(rates, key)}", rates_text)
    (folder / _PLANTED_FILE).write_text(rates_text, encoding="utf-8")
    (folder / SETTINGS_FILE).write_text(settings_text, encoding="utf-8")
    with connect() as connection:
        if exports:
            ledger = {name: files.pop(name) for name in ("policies", "movements")}
            for name, column in cover.items():
                ledger["policies"] = ledger["policies"].append_column(name, column)
            days = extract_dates or usual_dates(company)
            write_exports(connection, folder, company, ledger, days)
        for name, table in files.items():
            connection.register("rows", table)
            connection.execute(
                f"copy rows to {literal((folder / name).absolute().with_suffix('.csv'))}"  # english
            )


def _draw(
    company: Company, planted: Planted, label: str
) -> tuple[dict[str, pa.Table], dict[str, pa.Array]]:
    """The files, and what the policies file leaves to the plans: how long each is covered."""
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
    files = ledger_files(policies, fates, as_of) | {
        "expenses": accounts.expenses(rng, planted, company, policies, fates, _restatements(years)),
        "investments": accounts.investments(rng, planted, policies, years[-1]),
        "accounts": revenue_account(policies, fates, years, _yearly_rates(years)),
        "indices/fund": accounts.fund_prices(rng, planted, as_of),
        "tariffs": pa.Table.from_pylist(
            [
                {"plan": o.product.code, "age": age, **o.product.risk._asdict(), "premium": premium}
                for o in offers
                for age, premium in zip(o.product.contract.ages, o.tariff, strict=True)
            ]
        ),
    }
    renewable = policies.on_plans(lambda plan: plan.renew_to_age)
    return files, {"term_end": pa.array(fates.term_end), "renewable": pa.array(renewable)}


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
