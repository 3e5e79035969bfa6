"""Copy what a close read into a company folder that stands alone, and say what has changed."""

import hashlib
import shutil
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

import tomlkit

from tarifa import __version__
from tarifa.messages import tr
from tarifa.settings import SETTINGS_FILE, Company
from tarifa.settings.secrets import without_secrets
from tarifa.warehouse import audit
from tarifa.warehouse.sql import Connection, connect, records

from .catalogue import CompanyRead
from .changed_settings import changed_settings
from .extract_dates import is_later
from .readers.database import fetched, one_snapshot
from .readers.folder import matches, sources
from .readers.formats.encoding import file_hash
from .readers.kinds.registry import kinds_with
from .readers.own_files import read_own_files
from .readers.source import Source


@dataclass
class Differences:
    """How today's inputs differ from a close's."""

    changes: list[str] = field(default_factory=list)
    """Sentences on what the user has changed."""
    passed_over: list[str] = field(default_factory=list)
    """The files and settings that another version of tarifa may explain."""


def copy_inputs(folder: Path, company: CompanyRead, copy: Path, close: Connection) -> Differences:
    """Another version had its own defaults and tables, and may have read fewer kinds of file."""
    (run,) = records(close, f"from {audit.RUN}")
    read = dict(close.execute("select file, sha256 from audit.inputs").fetchall())
    is_own, found = run["version"] == __version__, Differences()
    copy.mkdir()
    hashes, places = {}, defaultdict(list)
    with one_snapshot():
        for source in _sources(folder, company):
            if source.label.startswith("bundled:"):
                continue
            if not (is_own or source.label in read):
                found.passed_over.append(source.label)
                continue
            place = _place(folder, source)
            hashes[source.label] = _copy(source, copy / place, read.get(source.label, ""))
            places[source.key].append(place)
    read = {label: sha256 for label, sha256 in read.items() if not label.startswith("bundled:")}
    for label in read.keys() - hashes.keys():  # such as an approved basis
        if ".." not in PurePosixPath(label).parts and (folder / label).is_file():
            hashes[label] = _copy(Source(folder / label, label), copy / label)
    text = _standing_alone(company.written.text, company.company, copy, places)
    (copy / SETTINGS_FILE).write_text(text, encoding="utf-8")
    found.changes += _file_changes(read, hashes)
    for key, is_stated in changed_settings(run["settings"], company.company):
        if is_own or is_stated:
            found.changes.append(tr("the setting {setting} differs", setting=key))
        else:
            found.passed_over.append(key)
    return found


def copy_own_files(folder: Path, copy: Path, texts: Mapping[str, str]) -> list[str]:
    """The company's own models and suites. Returns how they differ from the `texts` kept."""
    found = read_own_files(folder)
    for name, text in found.items():
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        (copy / name).write_text(text, encoding="utf-8")
    return list(_file_changes(texts, found))


def _sources(folder: Path, read: CompanyRead) -> Iterator[Source]:
    company = read.company
    for kind in kinds_with(company.study.dimensions).values():
        for source in sources(kind, folder, company):
            if not (kind.table.name == "extracts" and is_later(source, company.as_of)):
                yield source
    if read.catalogue:
        yield read.catalogue[0]


def _place(folder: Path, source: Source) -> str:
    """Within the copy. A file from outside the folder keeps its name, which may hold its date."""
    path = source.path
    if not source.options.query and path.is_relative_to(folder):
        place = path.relative_to(folder)
        if ".." not in place.parts:
            return place.as_posix()
    origin = source.label if source.options.query else str(path.parent)
    name = "rows.parquet" if source.options.query else path.name
    return f".outside/{hashlib.sha256(origin.encode()).hexdigest()[:8]}/{name}"


def _copy(source: Source, target: Path, recorded: str = "") -> str:
    """Returns the hash of the copy, which no edit can come between."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if not source.options.query:
        return file_hash(replace(source, path=shutil.copyfile(source.path, target)))
    with connect() as connection, fetched(connection, source, recorded) as (rows, sha256):
        shutil.copyfile(rows.path, target)
    return sha256


def _standing_alone(
    text: str, company: Company, copy: Path, places: Mapping[str, list[str]]
) -> str:
    """The settings with the close's date, no secrets, and no file or query outside the copy."""
    document: Any = tomlkit.parse(without_secrets(text))
    document["as_of"] = company.as_of
    for name, options in company.files.items():
        if not options.is_declared or not places[name]:
            continue
        is_outside = any(place.startswith(".outside/") for place in places[name])
        if is_outside or not all(matches(copy, pattern) for pattern in options.path):
            section = document["files"][name]
            for key in ("query", "database"):
                section.pop(key, None)
            section["path"] = list(dict.fromkeys(places[name]))
    return str(tomlkit.dumps(document))


def _file_changes(then: Mapping[str, str], now: Mapping[str, str]) -> Iterator[str]:
    for label in sorted(then.keys() | now.keys()):
        if label not in then:
            yield tr("{file} is new", file=label)
        elif then[label] != now.get(label):
            yield (
                tr("{file} differs", file=label)
                if label in now
                else tr("{file} is gone", file=label)
            )
