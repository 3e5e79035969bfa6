"""Write the example company's folder."""

import re
import shutil
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from tarifa import data
from tarifa.actuarial import MortalityTable
from tarifa.errors import DataError, suggestion
from tarifa.settings import SETTINGS_FILE, Company, parse, read_text
from tarifa.stages.basis import prior_basis
from tarifa.stages.pricing import current_premium
from tarifa.stages.products import products
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import connect, literal

from . import accounts, book
from .ledger import ledger_files
from .planted import Planted

_SETTINGS = data.FOLDER / "example"
_PLANTED_FILE = "planted.toml"


def example_in(out: OutFolder) -> Path:
    """The example, drawn afresh in the output folder's private part."""
    folder = out.work / "example"
    shutil.rmtree(folder, ignore_errors=True)
    init(folder)
    return folder


def init(
    folder: Path,
    *,
    policies: int | None = None,
    seed: int | None = None,
    planted: Path | None = None,
) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise DataError(f"{folder} exists and is not an empty folder. Nothing was written.")
    source = planted or _SETTINGS / _PLANTED_FILE
    rates_text, settings_text = read_text(source), read_text(_SETTINGS / SETTINGS_FILE)
    rates = parse(Planted, source.name, rates_text, policies=policies, seed=seed)
    files = _draw(parse(Company, SETTINGS_FILE, settings_text), rates, source.name)

    folder.mkdir(parents=True, exist_ok=True)
    for key in ("policies", "seed"):
        rates_text = re.sub(rf"(?m)^{key} *= *\w+", f"{key} = {getattr(rates, key)}", rates_text)
    (folder / _PLANTED_FILE).write_text(rates_text, encoding="utf-8")
    (folder / SETTINGS_FILE).write_text(settings_text, encoding="utf-8")
    with connect() as connection:
        for name, table in files.items():
            connection.register("rows", table)
            connection.execute(
                f"copy rows to {literal((folder / name).absolute().with_suffix('.csv'))}"
            )


def _draw(company: Company, planted: Planted, label: str) -> dict[str, pa.Table]:
    tables = {path.stem: _table(path) for path in (data.FOLDER / "tables").glob("*.csv")}
    named = [
        (planted.table, list(tables)),
        *((code, list(company.plans)) for code in planted.plans),
    ]
    for name, known in named:
        if name not in known:
            raise DataError(f"{label}: the example has no '{name}'; {suggestion(name, known)}")
    sold = [product for product in products(company, tables) if product.code in planted.plans]
    tariffs = {}
    for product in sold:
        prior = prior_basis(company, product.plan, inflation=0.0, average_sum=planted.median_sum)
        tariffs[product.code] = np.round(1000 * current_premium(product, prior, tables), 2)

    rng, as_of = np.random.default_rng(planted.seed), np.datetime64(company.as_of)
    years = range(planted.first_year, company.as_of.year + 1)
    policies = book.draw_policies(rng, planted, sold, tariffs, as_of)
    fates = book.draw_fates(rng, planted, policies, sold, tables[planted.table], len(years))
    return ledger_files(rng, policies, fates, sold, as_of) | {
        "expenses": accounts.expenses(rng, planted, company, policies, fates, _restatements(years)),
        "investments": accounts.investments(rng, planted, policies, years[-1]),
        "tariffs": pa.Table.from_pylist(
            [
                {"plan": product.code, "age": age, "premium": premium}
                for product in sold
                for age, premium in zip(product.contract.ages, tariffs[product.code], strict=True)
            ]
        ),
    }


def _table(path: Path) -> MortalityTable:
    rows = csv.read_csv(path)
    return MortalityTable(rows["age"][0].as_py(), rows["qx"].to_numpy(), name=path.stem)


def _restatements(years: range) -> dict[int, float]:
    """From each year's average prices to those at the end of the last."""
    index = csv.read_csv(data.FOLDER / "indices" / "inpc.csv")
    year = index["date"].to_numpy().astype("datetime64[Y]").astype(int) + 1970
    prices = index["value"].to_numpy()
    return {y: prices[year == years[-1]][-1] / prices[year == y].mean() for y in years}
