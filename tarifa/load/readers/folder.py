"""Which files of a company's folder hold each kind of input, and with which settings."""

import hashlib
from pathlib import Path

from tarifa import data
from tarifa.errors import DataError
from tarifa.settings import SETTINGS_FILE, Company
from tarifa.settings.files import Conventions, FileOptions

from .kinds.registry import KINDS, Kind
from .source import Source, file_key
from .values.spellings import key

_TABULAR = {
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".xls",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".ods",
    ".parquet",
    ".xml",
}
_IN_SPANISH = {
    "policies": "polizas",
    "movements": "movimientos",
    "claims": "siniestros",
    "expenses": "gastos",
    "investments": "inversiones",
    "accounts": "cuentas",
    "tariffs": "tarifas",
}

Snapshot = dict[str, tuple[int, int]]


def sources(kind: Kind, folder: Path, company: Company) -> list[Source]:
    """The company's own files of this kind, and the bundled ones that they do not replace."""
    found: dict[str, Source] = {}
    for path in _own_files(kind, folder):
        source = company_source(kind, path, path.relative_to(folder).as_posix(), company)
        if twin := found.get(source.key.lower()):
            raise DataError(f"{twin.label} and {source.label} have one name. Keep only one.")
        found[source.key.lower()] = source
    if kind.folder and (kind.name != "index" or company.currency == data.INDEX_CURRENCY):
        for path in tabular(data.FOLDER / kind.folder):
            label = f"bundled:{kind.folder}/{path.name}"
            found.setdefault(file_key(kind.folder, path).lower(), Source(path, label))
    return list(found.values())


def company_source(kind: Kind, path: Path, label: str, company: Company | None) -> Source:
    section = file_key(kind.folder, path) if kind.folder else kind.name
    if company is None:
        return Source(path, label, section)
    own = {name.lower(): options for name, options in company.files.items()}
    options = own.get(section.lower(), FileOptions())
    usual = {n: getattr(options, n) or getattr(company.inputs, n) for n in Conventions.model_fields}
    known = {"plan": list(company.plans), "cost_center": list(company.cost_centers)}
    return Source(path, label, section, options.model_copy(update=usual), known, company.currency)


def snapshot(folder: Path) -> Snapshot:
    """The size and time of every file that a close would read."""
    paths = [
        folder / SETTINGS_FILE,
        *(p for kind in KINDS.values() for p in _own_files(kind, folder)),
    ]
    found = {}
    for path in paths:
        try:
            status = path.stat()
        except FileNotFoundError:
            continue
        found[path.relative_to(folder).as_posix()] = (status.st_size, status.st_mtime_ns)
    return found


def fingerprint(folder: Path) -> str:
    return hashlib.sha256(repr(sorted(snapshot(folder).items())).encode()).hexdigest()


def tabular(folder: Path) -> list[Path]:
    """Leaves out hidden files, and the lock files of open workbooks."""
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [p for p in paths if p.suffix.lower() in _TABULAR and not p.name.startswith((".", "~$"))]


def _own_files(kind: Kind, folder: Path) -> list[Path]:
    if kind.folder:
        return tabular(folder / kind.folder)
    return [
        path for path in tabular(folder) if key(path.stem) in (kind.name, _IN_SPANISH[kind.name])
    ]
