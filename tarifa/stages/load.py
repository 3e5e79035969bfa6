"""Stage 1: the company's folder, and the bundled data, into the `raw` schema."""

from datetime import date
from pathlib import Path

from tarifa import data
from tarifa.errors import DataError, nearest, suggestion
from tarifa.readers import KINDS, Kind, Source
from tarifa.schema import TABLES, audit, inputs
from tarifa.settings import SETTINGS_FILE, Company, SettingError, parse, read_text
from tarifa.warehouse.build import Build

from .claims_triangle import add_claims_triangle
from .skips import no_valuation

LOADED = [table for table in TABLES if table.schema == "raw"]

_TABULAR = {".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm", ".ods", ".parquet", ".xml"}


def read_settings(folder: Path, as_of: date | None = None) -> tuple[Company, str]:
    text = read_text(folder / SETTINGS_FILE)
    return parse(Company, SETTINGS_FILE, text, as_of=as_of), text


def load(build: Build, folder: Path, as_of: date | None = None) -> None:
    company, text = read_settings(folder, as_of)
    with build.step(*LOADED):
        _write_settings(build, company, text)
        _read_files(build, folder)
        _check_table_names(build)
        add_claims_triangle(build)
        build.connection.execute(
            f"update {inputs.SETTINGS} set values_policies = ?", [no_valuation(build) is None]
        )


def accept_inputs(build: Build) -> None:
    """Stage 2's record, made once the gates are passed."""
    with build.step(audit.INPUTS):
        build.connection.execute(f"insert into {audit.INPUTS} from {audit.FILES}")


def _write_settings(build: Build, company: Company, text: str) -> None:
    settings = company.model_dump(include={"as_of", "currency", "age_basis", "price_index"})
    settings |= company.reserves.model_dump() | {
        "window_start": company.window_start,
        "expected_table": company.study.expected_table,
        "company_toml": text,
    }
    build.append(inputs.SETTINGS, [settings])
    build.append(
        inputs.PLANS,
        [
            plan.model_dump(include=set(inputs.PLANS.column_names))
            | {"plan": code, "mortality_table": plan.table}
            for code, plan in company.plans.items()
        ],
    )
    build.append(
        inputs.EXPENSE_RULES,
        [
            {
                "cost_center": name,
                "function": function,
                "driver": "deaths" if function == "claims" else center.driver,
                "share": center.life_share * getattr(center, function),
            }
            for name, center in company.cost_centers.items()
            for function in ("first_year", "renewal", "claims")
        ],
    )


def _read_files(build: Build, folder: Path) -> None:
    """Reads on past a file that cannot be read, to report them all at once."""
    faults, used = [], set()
    for kind in KINDS.values():
        for source in _sources(kind, folder, build.company):
            used.add(source.path)
            try:
                reading = kind.read(build.connection, source)
            except DataError as error:
                faults.append(str(error))
                continue
            row = {"file": source.label, "kind": kind.name}
            build.append(audit.FILES, [row | {"sha256": reading.sha256, "rows": reading.rows}])
            if reading.ignored_columns:
                ignored = ", ".join(reading.ignored_columns)
                build.warn(kind.table, f"{source.label}: columns not used: {ignored}.")
    if faults:
        raise DataError("\n".join(faults))
    _warn_of_unused(build, folder, used)


def _sources(kind: Kind, folder: Path, company: Company) -> list[Source]:
    """The company's own files of this kind, and the bundled ones that they do not replace."""
    if kind.folder is None:
        own = [path for path in _tabular(folder) if path.stem.lower() == kind.name]
    else:
        own = _tabular(folder / kind.folder)
    sources: dict[str, Source] = {}
    for path in own:
        source = Source(path, path.relative_to(folder).as_posix())
        if twin := sources.get(path.stem.lower()):
            raise DataError(f"{twin.label} and {source.label} have one name. Keep only one.")
        sources[path.stem.lower()] = source
    if kind.folder and (kind.name != "index" or company.currency == data.INDEX_CURRENCY):
        for path in _tabular(data.FOLDER / kind.folder):
            sources.setdefault(
                path.stem.lower(), Source(path, f"bundled:{kind.folder}/{path.name}")
            )
    return list(sources.values())


def _tabular(folder: Path) -> list[Path]:
    """Leaves out hidden files, and the lock files of open workbooks."""
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [p for p in paths if p.suffix.lower() in _TABULAR and not p.name.startswith((".", "~$"))]


def _warn_of_unused(build: Build, folder: Path, used: set[Path]) -> None:
    """A misnamed file would otherwise only show as a stage that was skipped."""
    names = [kind.folder or kind.name for kind in KINDS.values()]
    for path in sorted(folder.iterdir()):
        files = _tabular(path) if path.is_dir() else [path] * (path.suffix.lower() == ".csv")
        meant = nearest(path.stem, names, cutoff=0.6)
        if (files or (meant and path.suffix)) and used.isdisjoint([path, *files]):
            hint = f"; did you mean '{meant}'?" if meant else "."
            build.warn(inputs.SETTINGS, f"{path.name} is not an input and was not read{hint}")


def _check_table_names(build: Build) -> None:
    known = set(build.frame(f"select mortality_table from {inputs.MORTALITY_TABLES}").iloc[:, 0])
    named: dict[tuple[str, ...], str | None] = {
        ("study", "expected_table"): build.company.study.expected_table
    }
    for code, plan in build.company.plans.items():
        named["plans", code, "table"] = plan.table
        named["plans", code, "current", "table"] = plan.current.table
        named["plans", code, "pricing", "table"] = plan.pricing.table if plan.pricing else None
    for key, name in named.items():
        if name is not None and name not in known:
            raise SettingError(key, f"there is no table '{name}'; {suggestion(name, known)}")
