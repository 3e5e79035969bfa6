"""The dbt project, parsed once for each version of it, and run in this process."""

import hashlib
import logging
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import platformdirs
from dbt.cli.main import dbtRunner, dbtRunnerResult
from dbt.contracts.graph.manifest import Manifest
from dbt.parser.manifest import extended_mashumuro_decoder
from dbt_common.events.event_manager_client import cleanup_event_logger

from tarifa import dbt_project
from tarifa.messages import language, speaking, tr
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.progress import working_on

_PARTS = ("dbt_project.yml", "profiles.yml", "macros", "models", "tests")
_PARSED = ("partial_parse.msgpack", "manifest.json")
_CHECKSUM = "checksum"


def parsed_project(out: OutFolder, engine: str = "duckdb") -> Path:
    """The folder of the manifest. Parsing takes seconds, so it is cached by the project's hash."""
    name = _project_hash(engine)
    try:
        return _parse(platformdirs.user_cache_path("tarifa") / name, engine)
    except OSError:
        return _parse(out.work / "cache" / name, engine)


def run_dbt(
    out: OutFolder, engine: str, nodes: Iterable[Mapping[str, Any]], task: str = "build"
) -> list[dict[str, Any]]:
    """Each node's result. Starting dbt as a program would cost more than most of its builds."""
    packed = (parsed_project(out, engine) / _PARSED[0]).read_bytes()
    manifest = Manifest.from_msgpack(packed, decoder=extended_mashumuro_decoder)
    manifest.build_flat_graph()  # type: ignore[no-untyped-call]
    selection = [".".join(node["fqn"]) for node in nodes]
    command = [task, "--no-write-json", "--indirect-selection", "empty", "--select", *selection]
    runner = dbtRunner(manifest, [partial(_report, language())])
    outcome = _invoke(runner, command, engine, out.dbt, out.build)
    results: Any = outcome.result
    return [
        {
            "unique_id": result.node.unique_id,
            "compiled_code": getattr(result.node, "compiled_code", None),
            "status": str(result.status),
            **{name: getattr(result, name) for name in ("failures", "message", "execution_time")},
        }
        for result in results
    ]


def _report(spoken: str, event: Any) -> None:
    """dbt calls it on threads of its own, which would otherwise speak English."""
    if event.info.name == "LogStartLine":
        node = event.data
        with speaking(spoken):
            working_on(node.node_info.node_name, node.index - 1, node.total)


def run_project(project: Path, command: Sequence[str]) -> Any:
    """dbt's result, for a project that has its own profile and may be written in."""
    return _invoke(dbtRunner(), command, "duckdb", project, project, project).result


def _parse(parsed: Path, engine: str) -> Path:
    if _is_intact(parsed):
        return parsed
    parsed.mkdir(parents=True, exist_ok=True)
    working_on(tr("parsing the dbt project, once for this version"))
    with TemporaryDirectory(dir=parsed, ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        _invoke(dbtRunner(), ["parse", "--quiet"], engine, scratch, scratch / "build.duckdb")
        target = scratch / "target"
        (target / _CHECKSUM).write_bytes(_checksum(target))
        for part in (*_PARSED, _CHECKSUM):
            (target / part).replace(parsed / part)
    return parsed


def _is_intact(parsed: Path) -> bool:
    """A damaged manifest may still load, and would then build something else."""
    try:
        return (parsed / _CHECKSUM).read_bytes() == _checksum(parsed)
    except OSError:
        return False


def _checksum(parsed: Path) -> bytes:
    return b"".join(hashlib.sha256((parsed / part).read_bytes()).digest() for part in _PARSED)


def _invoke(
    runner: dbtRunner,
    command: Sequence[str],
    engine: str,
    work: Path,
    database: Path,
    project: Path = dbt_project.FOLDER,
) -> dbtRunnerResult:
    """The installed package may be read-only, so dbt writes only in `work`."""
    from dbt.adapters.base.impl import DEFAULT_BASE_BEHAVIOR_FLAGS
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager

    # Each adapter adds its own to this list, so every call would be slower than the one before.
    behaviours = list(DEFAULT_BASE_BEHAVIOR_FLAGS)
    options = {
        "--project-dir": project.absolute(),
        "--profiles-dir": project.absolute(),
        "--target": engine,
        "--target-path": work.absolute() / "target",
        "--log-path": work.absolute(),
        "--log-level-file": "info",
    }
    flags = [f"{flag}={value}" for flag, value in options.items()]
    with _environment({"TARIFA_BUILD": str(database.absolute())}):
        try:
            outcome = runner.invoke(
                [*command, *flags, "--no-send-anonymous-usage-stats", "--no-use-colors"]
            )
        finally:
            DEFAULT_BASE_BEHAVIOR_FLAGS[:] = behaviours
            DuckDBConnectionManager.close_all_connections()  # type: ignore[no-untyped-call]
            _close_log()
    if outcome.exception:
        raise outcome.exception
    return outcome


def _close_log() -> None:
    """dbt leaves it open, and Windows can neither delete nor move an open file."""
    cleanup_event_logger()
    log = logging.getLogger("file_log")
    for handler in list(log.handlers):
        log.removeHandler(handler)
        handler.close()


@contextmanager
def _environment(own: Mapping[str, str]) -> Iterator[None]:
    """The user's own dbt projects may have left settings in it."""
    theirs = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("DBT_")}
    os.environ.update(own)
    try:
        yield
    finally:
        for name in own:
            del os.environ[name]
        os.environ.update(theirs)


@cache
def _project_hash(engine: str) -> str:
    versions = [metadata.version(package) for package in ("dbt-core", f"dbt-{engine}")]
    digest = hashlib.sha256(str(versions).encode())
    parts = [dbt_project.FOLDER / part for part in _PARTS]
    for path in sorted(
        path for part in parts for path in (part, *part.rglob("*")) if path.is_file()
    ):
        digest.update(path.relative_to(dbt_project.FOLDER).as_posix().encode() + path.read_bytes())
    return f"dbt-{engine}-{digest.hexdigest()[:16]}"
