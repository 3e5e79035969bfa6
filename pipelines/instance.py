"""Dagster's own state, kept in the output folder so that `run` and `ui` share it."""

from pathlib import Path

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


def home_of(out: OutFolder) -> Path:
    return out.work.resolve() / "dagster"


def dagster_home(out: OutFolder) -> Path:
    """Not the user's DAGSTER_HOME: a second daemon there would launch that instance's runs too."""
    home = home_of(out)
    home.mkdir(parents=True, exist_ok=True)
    settings = home / "dagster.yaml"
    # Once written it is the user's to edit. A full disk can leave it empty.
    if not settings.exists() or not settings.stat().st_size:
        settings.write_text(_SETTINGS)
    return home
