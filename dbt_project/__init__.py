"""The dbt project: policy history, exposure, the studies and per-policy reserves."""

from pathlib import Path

FOLDER = Path(__file__).parent
