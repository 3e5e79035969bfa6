"""Dagster's own state, kept in the output folder so that `run` and `ui` share it."""

import hashlib
from pathlib import Path

import platformdirs

from tarifa.warehouse.folder import OutFolder

_SETTINGS = """\
telemetry:
  enabled: false
nux:
  enabled: false
concurrency:
  runs:
    max_concurrent_runs: 1
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
"""


def dagster_home(out: OutFolder) -> Path:
    home = out.work.resolve() / "dagster"
    if set(str(home)) & set("?%"):
        # Dagster puts this path in a database URL without escaping it.
        name = hashlib.sha256(bytes(home)).hexdigest()[:16]
        home = platformdirs.user_cache_path("tarifa") / f"dagster-{name}"
    home.mkdir(parents=True, exist_ok=True)
    settings = home / "dagster.yaml"
    if not settings.exists() or settings.read_text() != _SETTINGS:
        settings.write_text(_SETTINGS)
    return home
