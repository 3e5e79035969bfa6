"""The company's folder, and the bundled data, into the `raw` schema."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import date
from pathlib import Path

from tarifa.errors import DataError, nearest, suggestion
from tarifa.messages import tr, trn
from tarifa.plans.risk_classes import check_table_names
from tarifa.settings import SettingError, WrittenSettings
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table, declared_in
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.progress import counted

from . import context, inputs, payable_tables, previous_booking, previous_valuation
from .approved_basis import APPROVED_BASIS, load_approvals
from .catalogue import SECTION, read_company
from .claim_amounts import write_claim_amounts
from .claims_triangle import add_claims_triangle
from .covers import complete_covers
from .discount_curves import check_discount_curves
from .earlier_closes import copy_from_earlier_closes
from .extract_dates import check_extract_dates, is_later
from .file_tables import FILES, SKIPPED_ROWS
from .ledgers import roll_up_ledgers
from .missing_inputs import no_valuation
from .readers import KINDS
from .readers.database import one_snapshot
from .readers.folder import Snapshot, declared_paths, snapshot, sources, tabular
from .readers.kinds.own_statements import DatedReading
from .readers.kinds.registry import Kind, kinds_with
from .readers.source import Reading, Source
from .readers.storing import insert
from .settings_rows import write_settings
from .unused_plans import drop_unused_plans

LOADED = list(declared_in(inputs, payable_tables, context, previous_booking, previous_valuation))
LOADED.append(APPROVED_BASIS)


def load(
    build: Build, folder: Path, as_of: date | None = None, out: OutFolder | None = None
) -> None:
    """`out` holds the company's earlier closes."""
    before = snapshot(folder)
    with ExitStack() as databases:
        databases.enter_context(one_snapshot())
        settings = read_company(folder, as_of)
        with build.step(*LOADED):
            write_settings(build, settings.company, settings.written)
            try:
                _read_files(build, folder, settings.catalogue)
            finally:
                databases.close()  # an open snapshot holds up those who write
                _refuse_changes(before, snapshot(folder))
            _complete(build, folder, settings.written, out)


def _complete(build: Build, folder: Path, written: WrittenSettings, out: OutFolder | None) -> None:
    drop_unused_plans(build, written)
    roll_up_ledgers(build)
    _check_names(build)
    check_discount_curves(build)
    complete_covers(build)
    derive_from_rows(build)
    if out is not None:
        copy_from_earlier_closes(build, out)
    load_approvals(build, folder, out)


def derive_from_rows(build: Build) -> None:
    """What follows from the policies, movements and claims. It is redone if any are left out."""
    write_claim_amounts(build)
    add_claims_triangle(build)
    check_extract_dates(build)
    build.connection.execute(
        f"""update {context.SETTINGS} set values_policies = ?, has_ledger = exists (
            from {inputs.MOVEMENTS} where greatest(date, reported_date) <= as_of)""",
        [no_valuation(build) is None],
    )


def _refuse_changes(before: Snapshot, after: Snapshot) -> None:
    if changed := sorted({name for name, _ in before.items() ^ after.items()}):
        raise DataError(
            tr(
                "{files} changed while the files were being read. Run again.",
                files=", ".join(changed),
            )
        )


def _read_files(build: Build, folder: Path, catalogue: tuple[Source, Reading] | None) -> None:
    """Reads on past a file that cannot be read, to report them all at once."""
    company, faults, used, m_is_female = build.company, [], [], False
    for kind in kinds_with(company.study.dimensions).values():
        for source in counted(
            sources(kind, folder, company), tr("files of {kind}", kind=kind.name)
        ):
            used.append(source)
            if kind.table.name == "extracts" and is_later(source, company.as_of):
                continue
            source = replace(source, number=len(used))
            try:
                reading = kind.read(
                    build.connection, _like_the_policies(source, kind) if m_is_female else source
                )
            except DataError as error:
                faults.append(str(error))
                continue
            m_is_female |= reading.m_is_female and kind.name in ("policies", "extracts")
            _record(build, kind.name, kind.table, source, reading)
    if catalogue:
        used.append(catalogue[0])
        _record(build, SECTION, context.PLANS, *catalogue)
    labels = [source.label for source in used]
    twice = sorted({label for label in labels if labels.count(label) > 1})
    faults += [
        tr("{file} is named by two sections of `files`. Keep it in one.", file=label)
        for label in twice
    ]
    if faults:
        raise DataError("\n".join(_once_each(faults)))
    keys = [source.key for source in used]
    for name in company.files:
        if name.lower() not in map(str.lower, keys):
            hint = (
                suggestion(name, set(keys) - {"NAME"})
                if set(keys) - {"NAME"}
                else tr("there are none")
            )
            hint = tr("give its `path`") if name.partition("/")[0] == "extracts" else hint
            raise SettingError(("files", name), tr("there is no such file; {hint}", hint=hint))
    declared = declared_paths(folder, company.files.values())
    _warn_of_unused(build, folder, declared | {source.path for source in used})


def _once_each(messages: Sequence[str]) -> list[str]:
    """The files of a series share their faults, so each is shown for its first file only."""
    files = defaultdict(list)
    for message in messages:
        files[re.sub(r"(?m)^.*?: ", "", message)].append(message)
    return [
        " ".join([first, _more_files(len(others))]) if others else first
        for first, *others in files.values()
    ]


def _more_files(count: int) -> str:
    return trn(
        "({count} more files have this fault.)", "({count} more files have this fault.)", count
    )


def _like_the_policies(source: Source, kind: Kind) -> Source:
    """A ledger whose only sex is M means by it what the policy file, with H and M, does."""
    codes = source.options.codes
    if kind.name != "movements" or "sex" in codes:
        return source
    return replace(
        source, options=source.options.model_copy(update={"codes": codes | {"sex": {"M": "F"}}})
    )


def _record(build: Build, kind: str, table: Table, source: Source, reading: Reading) -> None:
    row = {"file": source.label, "kind": kind, "sha256": reading.sha256, "section": source.key}
    dated = {"title_date": reading.title_date} if isinstance(reading, DatedReading) else {}
    build.append(FILES, [{**row, **dated, "form": reading.form, "rows": reading.rows}])
    insert(
        build.connection,
        SKIPPED_ROWS,
        ("line", "reason", "text"),
        reading.skipped,
        file=source.label,
    )
    for warning in reading.warnings:
        # The files of a series share their columns, and a warning on those is given once.
        shared = source.options.path and warning in reading.of_the_header
        build.warn(table, f"{source.options.path[0] if shared else source.label}: {warning}")


def _warn_of_unused(build: Build, folder: Path, used: set[Path]) -> None:
    """A misnamed file would otherwise only show as a stage that was skipped."""
    names = [kind.folder or kind.name for kind in KINDS.values() if kind.name != "extracts"]
    for path in sorted(folder.iterdir()):
        files = (
            tabular(path)
            if path.is_dir()
            else [path] * (path in tabular(folder) and path.suffix != ".txt")
        )
        meant = nearest(path.stem, names, cutoff=0.6)
        is_used = any(file.is_relative_to(path) for file in used)
        if (files or (meant and path.suffix)) and not is_used:
            message = (
                tr(
                    "{name} is not an input and was not read; did you mean '{meant}'?",
                    name=path.name,
                    meant=meant,
                )
                if meant
                else tr(
                    "{name} is not an input and was not read. To read it, give its `path` in a "
                    "section of `files`; if not, move it out of the folder.",
                    name=path.name,
                )
            )
            build.warn(context.SETTINGS, message)


def _check_names(build: Build) -> None:
    names = build.frame(f"select distinct mortality_table from {inputs.MORTALITY_TABLES}")
    check_table_names(build.company.named_tables(), names["mortality_table"].tolist())
    classes = set(build.frame(f"select asset_class from {inputs.INVESTMENTS}").iloc[:, 0].dropna())
    for name in build.company.study.captive_assets:
        if build.count(inputs.INVESTMENTS) and name not in classes:
            hint = suggestion(name, classes) if classes else tr("they name no classes")
            cause = tr("the investments have no class '{name}'; {hint}", name=name, hint=hint)
            raise SettingError(("study", "captive_assets"), cause)
