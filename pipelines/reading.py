"""`tarifa read`: a file as a close would load it."""

import sys
import tomllib
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import cast

from pydantic import ValidationError

from tarifa.errors import DataError
from tarifa.load.catalogue import read_company
from tarifa.load.file_tables import UNREADABLE
from tarifa.load.readers.faults import refuse_faults
from tarifa.load.readers.folder import company_source, matches
from tarifa.load.readers.kinds.registry import Kind, kinds_with
from tarifa.load.readers.source import FLAGS, Reading, Source
from tarifa.load.readers.values.spellings import key
from tarifa.messages import tr, translated, trn
from tarifa.settings import SETTINGS_FILE, Company
from tarifa.settings.files import FileOptions
from tarifa.settings.parsing import faults_of
from tarifa.warehouse.sql import Connection, connect, create_tables, identifier, scalar

from .printing import print_csv

_ORDERS = {
    "table": "order by policy_year is null, age, policy_year",
    "index": "order by date",
    "curve": "order by term",
    "triangle": "where amount is not null order by triangle, length(origin), origin, development",
}


def read(path: Path, kind_name: str, flags: Mapping[str, object]) -> None:
    """A file that lies in a company's folder is read with that company's settings."""
    if not path.is_file():
        raise DataError(tr("{path} is not a file.", path=path))
    folder, company = _company_of(path, kinds_with(())[kind_name])
    kind = kinds_with(company.study.dimensions if company else ())[kind_name]
    source = _source(kind, path, folder, company, flags["column"])
    given = {name: value for name in FLAGS if (value := flags[name]) is not None}
    for setting in cast("list[str]", flags["settings"]):
        given |= _setting(setting)
    try:
        options = FileOptions.model_validate(source.options.model_dump() | given)
    except ValidationError as error:
        faults = (": ".join([*map(str, f.key[:1]), str(f)]) for f in faults_of(FileOptions, error))
        raise DataError("; ".join(faults)) from None
    source = replace(source, options=options)

    with connect() as connection:
        create_tables(connection, [*kind.tables, UNREADABLE])
        reading = kind.read(connection, source)
        if kind.monthly and scalar(connection, f"select count(*) from {kind.monthly.table}"):
            kind = kind.monthly
        refuse_faults(connection, kind)
        if kind.name == "table" and _has_two_tables(connection, kind):
            raise source.fault(
                tr("it holds a table for each sex. Pick one with --column M or --column F.")
            )
        _describe(reading)
        columns = ", ".join(
            f"{c.name} as {identifier(c.header)}"
            for c in kind.columns
            if c.published
            and not (
                c.on_request and not scalar(connection, f"select count({c.name}) from {kind.table}")
            )
        )
        if kind.name == "triangle" and options.split_by:
            columns = f"triangle, {columns}"
        print_csv(
            connection.execute(
                f"select {columns} from {kind.table} {_ORDERS.get(kind.name, 'order by line')}"
            )
        )


def _setting(text: str) -> dict[str, object]:
    """As in company.toml, except that a text needs no quotes."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        key, equals, value = text.partition("=")
        if not equals:
            raise DataError(tr("--set takes KEY=VALUE, not '{text}'.", text=text)) from None
        return {key.strip(): value.strip()}


def _company_of(path: Path, kind: Kind) -> tuple[Path, Company | None]:
    """The company in whose folder the file has its usual place, or whose settings point to it."""
    own = path.absolute().parent
    usual = own.parent if own.name == kind.folder else own
    for folder in (usual, *usual.parents):
        if (folder / SETTINGS_FILE).is_file():
            company = read_company(folder).company
            if folder == usual or _sections(kind, path, folder, company):
                return folder, company
            break
    return usual, None


def _sections(kind: Kind, path: Path, folder: Path, company: Company) -> dict[str, FileOptions]:
    return {
        name: options
        for name, options in company.files.items()
        if name.partition("/")[0].lower() == (kind.folder or kind.name)
        and any(path.samefile(file) for each in options.path for file in matches(folder, each))
    }


def _source(
    kind: Kind, path: Path, folder: Path, company: Company | None, column: object
) -> Source:
    sections = _sections(kind, path, folder, company) if company else {}
    if len(sections) > 1 and kind.folder:
        if column is None:
            raise DataError(
                tr(
                    "{path} holds {sections}. Pick one with --column.",
                    path=path,
                    sections=", ".join(sections),
                )
            )
        sections = {n: o for n, o in sections.items() if key(o.column or "") == key(str(column))}
    source = company_source(kind, path, str(path), company, next(iter(sections), None))
    return source.as_declared() if kind.name == "extracts" else source


def _has_two_tables(connection: Connection, kind: Kind) -> bool:
    return bool(scalar(connection, f"select count(distinct mortality_table) > 1 from {kind.table}"))


def _describe(reading: Reading) -> None:
    skipped = Counter(reason for _, reason, _ in reading.skipped)
    passed_over = [
        trn(
            "{count:,} skipped as {reason}",
            "{count:,} skipped as {reason}",
            count,
            reason=translated(reason),
        )
        for reason, count in skipped.items()
    ]
    form = "; ".join([reading.form, *passed_over])
    print(
        trn(
            "Read {count:,} rows: {form}.", "Read {count:,} rows: {form}.", reading.rows, form=form
        ),
        file=sys.stderr,
    )
    for warning in reading.warnings:
        print(tr("warning: {message}", message=warning), file=sys.stderr)
