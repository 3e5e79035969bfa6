"""What dbt needs before it runs: a parsed project, and a copy of it that may be written to."""

import hashlib
import os
import shutil
import subprocess
import sysconfig
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import platformdirs
from dagster_dbt import DbtCliResource
from packaging.version import Version

from tarifa import dbt_project
from tarifa.warehouse.folder import OutFolder

_PARTS = ("dbt_project.yml", "profiles.yml", "macros", "models", "tests")
_TARGET = "build"
_PARSED = ("partial_parse.msgpack", "manifest.json")


class OfflineDbt(DbtCliResource):
    @cached_property
    def _cli_version(self) -> Version:
        """dagster-dbt would run `dbt --version`, which asks PyPI for the latest release."""
        return Version(metadata.version("dbt-core"))

    def _initialize_dbt_core_adapter(self, args: Any) -> Any:
        """dagster-dbt's own adapter would open the build file a second time in this process."""
        return None


def prepared_dbt(out: OutFolder, parsed: Path) -> OfflineDbt:
    """The installed package may be read-only, so dbt runs on a copy beside the build file."""
    folder = out.dbt
    _copy_project(folder)
    (folder / "target").mkdir()
    shutil.copyfile(parsed / _PARSED[0], folder / "target" / _PARSED[0])
    return OfflineDbt(
        project_dir=str(folder),
        profiles_dir=str(folder),
        target=_TARGET,
        dbt_executable=_executable(),
    )


def parsed_project(out: OutFolder) -> Path:
    """The folder of the manifest. Parsing takes seconds, so it is cached by the project's hash."""
    try:
        return _parse(platformdirs.user_cache_path("tarifa") / _project_hash())
    except OSError:
        return _parse(out.work / "cache" / _project_hash())


def _parse(parsed: Path) -> Path:
    if all((parsed / name).exists() for name in _PARSED):
        return parsed
    parsed.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=parsed) as scratch:
        folder = Path(scratch) / "dbt"
        _copy_project(folder)
        # The user's own dbt projects may have left settings in the environment.
        env = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")}
        result = subprocess.run(
            [_executable(), "parse", "--profiles-dir", ".", "--target", _TARGET],
            cwd=folder,
            env=env,
            capture_output=True,
            text=True,
        )
        if result.returncode:
            raise RuntimeError(f"dbt could not parse the project:\n{result.stdout}{result.stderr}")
        for name in _PARSED:
            (folder / "target" / name).replace(parsed / name)
    return parsed


def _files() -> list[Path]:
    parts = [dbt_project.FOLDER / part for part in _PARTS]
    return sorted(path for part in parts for path in (part, *part.rglob("*")) if path.is_file())


def _copy_project(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    for path in _files():
        copy = folder / path.relative_to(dbt_project.FOLDER)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)


@cache
def _project_hash() -> str:
    digest = hashlib.sha256(str([metadata.version(p) for p in ("dbt-core", "dbt-duckdb")]).encode())
    for path in _files():
        digest.update(path.relative_to(dbt_project.FOLDER).as_posix().encode() + path.read_bytes())
    return f"dbt-{digest.hexdigest()[:16]}"


def _executable() -> str:
    """This environment's dbt, which need not be on the PATH."""
    schemes = (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user"))
    folders = os.pathsep.join(sysconfig.get_path("scripts", scheme) for scheme in schemes)
    return shutil.which("dbt", path=folders) or "dbt"
