"""Which files of a company's folder hold each kind of input, and with which settings."""

import glob
import hashlib
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from tarifa import data
from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.settings import SETTINGS_FILE, Company, SettingError, read_text
from tarifa.settings.files import Conventions, FileOptions
from tarifa.settings.selling import DEFAULT_SURCHARGES
from tarifa.warehouse.folder import SIGNATURE, SIGNED_INPUTS, is_a_close

from .kinds.curve_labels import file_of_the_date
from .kinds.registry import KINDS, Kind
from .own_files import own_paths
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
    "payables": "porpagar",
    "expenses": "gastos",
    "investments": "inversiones",
    "accounts": "cuentas",
    "tariffs": "tarifas",
}

BASES_FOLDER = "bases"

Snapshot = dict[str, tuple[int, int]]


def sources(kind: Kind, folder: Path, company: Company) -> list[Source]:
    """The company's own files of this kind, and the bundled ones that they do not replace."""
    declared = _declared(kind, folder, company)
    keys = {source.key.lower() for source in declared}
    named_elsewhere = declared_paths(folder, company.files.values())
    found: dict[str, Source] = {}
    for path in _own_files(kind, folder):
        source = company_source(kind, path, path.relative_to(folder).as_posix(), company)
        if twin := found.get(source.key.lower()):
            raise DataError(
                tr(
                    "{first} and {second} have one name. Keep only one.",
                    first=twin.label,
                    second=source.label,
                )
            )
        if path not in named_elsewhere and source.key.lower() not in keys:
            found[source.key.lower()] = source
    if kind.folder and (kind.name != "index" or company.currency == data.INDEX_CURRENCY):
        for path in tabular(data.FOLDER / kind.folder):
            if (name := file_key(kind.folder, path).lower()) not in keys:
                found.setdefault(name, Source(path, f"bundled:{kind.folder}/{path.name}"))
    return [*found.values(), *declared]


def company_source(
    kind: Kind, path: Path, label: str, company: Company | None, section: str | None = None
) -> Source:
    section = section or (file_key(kind.folder, path) if kind.folder else kind.name)
    if company is None:
        return Source(path, label, section)
    own = {name.lower(): options for name, options in company.files.items()}
    options = own.get(section.lower(), FileOptions())
    usual = {n: getattr(options, n) or getattr(company.inputs, n) for n in Conventions.model_fields}
    plans = company.all_plans
    known = {"plan": list(plans), "cost_center": list(company.cost_centers)}
    surcharges = DEFAULT_SURCHARGES | company.instalments.by_frequency()
    by_plan: dict[str | None, dict[int, float]] = {
        code: surcharges | plan.instalments.by_frequency() for code, plan in plans.items()
    }
    return Source(
        path,
        label,
        section,
        options.model_copy(update=usual),
        known,
        company.currency,
        by_plan | {None: surcharges},
        as_of=company.as_of,
        price_index=company.price_index,
        timezone=company.timezone or company.schedule.timezone,
    )


def _declared(kind: Kind, folder: Path, company: Company) -> list[Source]:
    """Those that a section of `files` points to, such as [files.claims] or [files."claims/old"]."""
    found = []
    for section, options in company.files.items():
        head, _, name = section.partition("/")
        if not options.is_declared or head.lower() != (kind.folder or kind.name):
            continue
        key = ("files", section, "path")
        if kind.folder and not name:
            raise SettingError(
                key,
                tr(
                    'name the {kind}, as in [files."{folder}/NAME"]',
                    kind=kind.name,
                    folder=kind.folder,
                ),
            )
        if options.query:
            found.append(
                company_source(kind, folder / "query", f"query:{section}", company, section)
            )
        for pattern in options.path:
            if not matches(folder, pattern):
                raise SettingError(
                    key,
                    tr("no file of {folder} matches '{pattern}'", folder=folder, pattern=pattern),
                )
        paths = sorted(declared_paths(folder, [options]))
        if kind.name == "curve" and len(paths) > 1:
            paths = [file_of_the_date(paths, options.curve_date or company.as_of, key)]
        if kind.folder and len(paths) > 1:
            raise SettingError(
                key,
                tr(
                    "it matches {count} files, and a {kind} is one",
                    count=len(paths),
                    kind=kind.name,
                ),
            )
        for path in paths:
            # One file may hold several series, and each is recorded on its own.
            label = _label(folder, path) + f" ({name})" * bool(kind.folder)
            found.append(company_source(kind, path, label, company, section))
    return found


def matches(folder: Path, pattern: str) -> list[Path]:
    """Leaves out hidden files, and the lock files of open workbooks."""
    exact = folder / pattern
    names = [pattern] if exact.is_file() else glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207 - it takes absolute patterns too
    paths = sorted(folder / name for name in names)
    paths = [path for path in paths if path.is_file() and not path.name.startswith("~$")]
    return paths if exact.is_file() else [p for p in paths if not _is_signed_copy(folder, p)]


def _is_signed_copy(folder: Path, path: Path) -> bool:
    """An output folder may lie inside the company's, where `**` would find its inputs again."""
    return any(
        parent.name == SIGNED_INPUTS
        and (is_a_close(parent.parent) or parent.with_name(SIGNATURE).exists())
        for parent in path.parents
        if not folder.is_relative_to(parent)
    )


def declared_paths(folder: Path, sections: Iterable[FileOptions]) -> set[Path]:
    return {path for each in sections for pattern in each.path for path in matches(folder, pattern)}


def _label(folder: Path, path: Path) -> str:
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def _sections(folder: Path) -> list[FileOptions]:
    """The sections of `files` that are valid. A fault in the settings is another's to report."""
    found = []
    with suppress(DataError, OSError, ValueError, AttributeError):
        for section in tomllib.loads(read_text(folder / SETTINGS_FILE)).get("files", {}).values():
            found.append(FileOptions(path=section.get("path", ())))
    return found


def snapshot(folder: Path) -> Snapshot:
    """The size and time of every file that a close would read."""
    paths = [
        folder / SETTINGS_FILE,
        *(p for kind in KINDS.values() for p in _own_files(kind, folder)),
        *declared_paths(folder, _sections(folder)),
        *own_paths(folder),
        *approval_files(folder),
    ]
    found = {}
    for path in paths:
        try:
            status = path.stat()
        except FileNotFoundError:
            continue
        found[_label(folder, path)] = (status.st_size, status.st_mtime_ns)
    return found


def fingerprint(folder: Path) -> str:
    return hashlib.sha256(repr(sorted(snapshot(folder).items())).encode()).hexdigest()


def approval_files(folder: Path) -> list[Path]:
    paths = sorted((folder / BASES_FOLDER).glob("*"))
    return [p for p in paths if p.suffix.lower() == ".toml" and not p.name.startswith((".", "~$"))]


def tabular(folder: Path) -> list[Path]:
    """Leaves out hidden files, and the lock files of open workbooks."""
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [p for p in paths if p.suffix.lower() in _TABULAR and not p.name.startswith((".", "~$"))]


def _own_files(kind: Kind, folder: Path) -> list[Path]:
    if kind.folder:
        return tabular(folder / kind.folder)
    names = (kind.name, _IN_SPANISH[kind.name]) if kind.name in _IN_SPANISH else ()
    return [path for path in tabular(folder) if key(path.stem) in names]
