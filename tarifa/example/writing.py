"""Write the example company's folder."""

import os
import re
import shutil
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import pyarrow as pa

from tarifa import data
from tarifa.errors import require_empty
from tarifa.settings import SETTINGS_FILE, Company, parse, read_text
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import connect, literal
from tarifa.warehouse.users_files import set_aside

from .accounts import yield_curves
from .book import draw_book
from .exports import usual_dates, write_exports
from .own_words import file_in_own_words, settings_in_own_words
from .payments import claims_register, payables
from .planted import Planted

SOURCES = data.FOLDER / "example"
PLANTED_FILE = "planted.toml"
_CAPITAL_PER_POLICY_SOLD = 3000
_REPLACED_BY_BOOKING = re.compile(r"(?ms)^\[schedule\]$.*?^\[adequacy\]$.*?\n\n")


def example_in(out: OutFolder, also_at: Sequence[date] = ()) -> Path:
    """The example, drawn afresh in the output folder's private part.

    Each extract takes a second to close from, so it has only the usual ones and those `also_at`.
    """
    folder = out.work / "example"
    if any(path.is_file() and path.stat().st_mtime for path in folder.rglob("*")):
        set_aside(out, folder)
    draft = folder.with_name("example.new")
    shutil.rmtree(draft, ignore_errors=True)
    init(draft, exports=True, also_at=also_at)
    # With one time for all, an edit shows, and the UI's watch sees no change in a new drawing.
    for path in draft.rglob("*"):
        os.utime(path, (0, 0))
    shutil.rmtree(folder, ignore_errors=True)
    return draft.rename(folder)


def example_as_it_is(out: OutFolder, wait: float = 1) -> Path:
    """For the UI, which would close the example again if its files changed. `wait` is seconds."""
    folder = out.work / "example"
    if not (folder / SETTINGS_FILE).exists():
        with out.locked(wait):
            return folder if (folder / SETTINGS_FILE).exists() else example_in(out)
    return folder


def init(
    folder: Path,
    *,
    policies: int | None = None,
    seed: int | None = None,
    planted: Path | None = None,
    exports: bool = False,
    extract_dates: Sequence[date] = (),
    also_at: Sequence[date] = (),
    bare: bool = False,
) -> None:
    """With `exports`, it is the company that `tarifa run` closes.

    Extracts and endorsements then stand for the policies and their movements, and it has treaties
    and books a best estimate. `bare` leaves those two out, and lists only the policies in force.
    `extract_dates` replace the usual ones, and `also_at` adds to them.
    """
    require_empty(folder)
    source = planted or SOURCES / PLANTED_FILE
    rates_text, settings_text = read_text(source), read_text(SOURCES / SETTINGS_FILE)
    rates = parse(Planted, source.name, rates_text, policies=policies, seed=seed)
    if whole := exports and not bare:
        capital = f"{_CAPITAL_PER_POLICY_SOLD * rates.policies:_}"
        booking = read_text(SOURCES / "booking.toml").replace("{capital}", capital)
        settings_text = _REPLACED_BY_BOOKING.sub(booking, settings_text)
    if exports:
        settings_text += read_text(SOURCES / "exports.toml")
    company = parse(Company, SETTINGS_FILE, settings_text)
    book = draw_book(company, rates, source.name)
    files = {name: file_in_own_words(table) for name, table in book.files().items()}
    more = (day for day in also_at if rates.first_year <= day.year and day <= company.as_of)
    days = sorted({*(extract_dates or usual_dates(company, rates.first_year)), *more})
    if whole:
        ids = files["policies"]["policy_id"]
        files["claims"] = claims_register(book.rng, files["claims"], company.as_of)
        files["payables"] = payables(book.rng, ids, book.policies, book.fates, company.as_of)
        files["curves/mxn"] = yield_curves(rates, days)

    folder.mkdir(parents=True, exist_ok=True)
    for key in ("policies", "seed"):
        rates_text = re.sub(rf"(?m)^{key} *= *\w+", f"{key} = {getattr(rates, key)}", rates_text)
    (folder / PLANTED_FILE).write_text(rates_text, encoding="utf-8")
    (folder / SETTINGS_FILE).write_text(settings_in_own_words(settings_text), encoding="utf-8")
    if exports:
        ledger = {name: files.pop(name) for name in ("policies", "movements")}
        write_exports(folder, book, ledger, days, in_force_only=bare)
    write_files(folder, files)


def write_files(folder: Path, files: Mapping[str, pa.Table]) -> None:
    with connect() as connection:
        for name, table in files.items():
            path = (folder / f"{name}.csv").absolute()
            path.parent.mkdir(parents=True, exist_ok=True)
            connection.register("rows", table)
            connection.execute(f"copy rows to {literal(path)}")  # english
