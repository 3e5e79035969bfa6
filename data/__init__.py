"""Bundled mortality tables and indices, and the example's settings. Sources are in README.md."""

from pathlib import Path

FOLDER = Path(__file__).parent
INDEX_CURRENCY = "MXN"
