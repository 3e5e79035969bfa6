"""The company's files into typed DuckDB tables. Every row keeps its file and line."""

from .kinds.registry import KINDS, Kind
from .source import Source

__all__ = ["KINDS", "Kind", "Source"]
