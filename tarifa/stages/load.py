"""Stage 1: the company's folder, and the bundled data, into the `raw` schema."""

from datetime import date
from pathlib import Path
from typing import Any

from tarifa.errors import DataError, nearest
from tarifa.products.lives import check_table_names
from tarifa.readers import KINDS
from tarifa.readers.folder import sources, tabular
from tarifa.schema import TABLES, audit, inputs
from tarifa.settings import Company, Plan, read_settings
from tarifa.warehouse.build import Build

from .claims_triangle import add_claims_triangle
from .skips import no_valuation

LOADED = [table for table in TABLES if table.schema == "raw"]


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
    build.append(inputs.PLANS, [_plan_row(code, plan) for code, plan in company.plans.items()])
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


def _plan_row(code: str, plan: Plan) -> dict[str, Any]:
    term, to_age = plan.cover_ends
    return plan.model_dump(include=set(inputs.PLANS.column_names)) | {
        "plan": code,
        "entry": plan.key[-1],
        "term": term,
        "to_age": to_age,
        "ending": "maturity" if plan.kind.endswith(("endowment", "linked")) else "expiry",
        "by_sex": plan.classes.by_sex,
        "by_smoker": plan.classes.by_smoker,
        "fund_index": plan.fund and plan.fund.index,
        "fund_growth": plan.fund.growth if plan.fund and not plan.fund.index else None,
        "fund_floor": bool(plan.fund and plan.fund.floor),
        "mortality_table": plan.table,
    }


def _read_files(build: Build, folder: Path) -> None:
    """Reads on past a file that cannot be read, to report them all at once."""
    faults, used = [], set()
    for kind in KINDS.values():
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
            build.warn(inputs.SETTINGS, f"{path.name} is not an input and was not read{hint}")


def _check_table_names(build: Build) -> None:
    names = build.frame(f"select distinct mortality_table from {inputs.MORTALITY_TABLES}")
    check_table_names(build.company, names["mortality_table"].tolist())
