"""Stage 1: the company's folder, and the bundled data, into the `raw` schema."""

from datetime import date
from pathlib import Path

from tarifa.errors import DataError, nearest, suggestion
from tarifa.products.lives import check_table_names
from tarifa.readers import KINDS
from tarifa.readers.folder import sources, tabular
from tarifa.readers.kinds import policies_with
from tarifa.schema import TABLES, audit, context, inputs
from tarifa.settings import SettingError, read_settings
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder

from .claims_triangle import add_claims_triangle
from .load_context import copy_from_earlier_closes, write_settings
from .skips import no_valuation

LOADED = [table for table in TABLES if table.schema == "raw"]


def load(
    build: Build, folder: Path, as_of: date | None = None, out: OutFolder | None = None
) -> None:
    """`out` holds the company's earlier closes."""
    company, text = read_settings(folder, as_of)
    with build.step(*LOADED):
        write_settings(build, company, text)
        _read_files(build, folder)
        _check_names(build)
        add_claims_triangle(build)
        if out is not None:
            copy_from_earlier_closes(build, out)
        build.connection.execute(
            f"""update {context.SETTINGS} set values_policies = ?, has_ledger = exists (
                from {inputs.MOVEMENTS} where greatest(date, reported_date) <= as_of)""",
            [no_valuation(build) is None],
        )


def accept_inputs(build: Build) -> None:
    """Stage 2's record, made once the gates are passed."""
    with build.step(audit.INPUTS):
        build.connection.execute(f"insert into {audit.INPUTS} from {audit.FILES}")


def _read_files(build: Build, folder: Path) -> None:
    """Reads on past a file that cannot be read, to report them all at once."""
    faults, used = [], set()
    for kind in (KINDS | {"policies": policies_with(build.company.study.dimensions)}).values():
        for source in sources(kind, folder, build.company.currency):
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


def _warn_of_unused(build: Build, folder: Path, used: set[Path]) -> None:
    """A misnamed file would otherwise only show as a stage that was skipped."""
    names = [kind.folder or kind.name for kind in KINDS.values()]
    for path in sorted(folder.iterdir()):
        files = tabular(path) if path.is_dir() else [path] * (path.suffix.lower() == ".csv")
        meant = nearest(path.stem, names, cutoff=0.6)
        if (files or (meant and path.suffix)) and used.isdisjoint([path, *files]):
            hint = f"; did you mean '{meant}'?" if meant else "."
            build.warn(context.SETTINGS, f"{path.name} is not an input and was not read{hint}")


def _check_names(build: Build) -> None:
    names = build.frame(f"select distinct mortality_table from {inputs.MORTALITY_TABLES}")
    check_table_names(build.company, names["mortality_table"].tolist())
    classes = set(build.frame(f"select asset_class from {inputs.INVESTMENTS}").iloc[:, 0].dropna())
    for name in build.company.study.captive_assets:
        if build.count(inputs.INVESTMENTS) and name not in classes:
            hint = suggestion(name, classes) if classes else "they name no classes"
            cause = f"the investments have no class '{name}'; {hint}"
            raise SettingError(("study", "captive_assets"), cause)
