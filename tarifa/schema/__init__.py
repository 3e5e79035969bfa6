"""Every table and column, declared once. Readers, quality gates and comments derive from these."""

from . import (
    adequacy,
    assumptions,
    audit,
    claims,
    context,
    factors,
    history,
    inputs,
    pricing,
    reserves,
    studies,
    study_statistics,
)
from .columns import Column, Table

TABLES: tuple[Table, ...] = tuple(
    value
    for module in (
        inputs,
        context,
        studies,
        study_statistics,
        assumptions,
        pricing,
        factors,
        reserves,
        claims,
        adequacy,
        audit,
        history,
    )
    for value in vars(module).values()
    if isinstance(value, Table)
)

STAGES = (
    "load",
    "quality",
    "studies",
    "assumptions",
    "pricing",
    "reserves",
    "adequacy",
    "publish",
)

__all__ = ["STAGES", "TABLES", "Column", "Table"]
