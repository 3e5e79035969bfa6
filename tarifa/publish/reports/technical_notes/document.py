"""A technical note (nota técnica) for each plan."""

import hashlib
import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path

from tarifa.load.mortality_tables import mortality_tables
from tarifa.messages import tr
from tarifa.publish.reports.approval import approvals, note_on_approval
from tarifa.publish.reports.page import Section, render
from tarifa.publish.reports.published_close import PublishedClose
from tarifa.studies.saved_tables import own_tables
from tarifa.warehouse.progress import counted

from . import bases as note_bases
from . import methods as note_methods
from . import worked_example as note_example
from .annexes import TableGrids, symbols
from .best_estimates import Projector, booking_method
from .plan_facts import noted_plans

_SECTIONS = {
    "cover_section": note_bases.cover,
    "basis_section": note_bases.technical_basis,
    "assumptions_section": note_bases.assumptions,
    "premiums_section": note_methods.premiums,
    "loadings_section": note_methods.loadings,
    "reserves_section": note_methods.reserves,
    "values_section": note_methods.guaranteed_values,
    "example_section": note_example.worked_example,
}
_PLAIN = re.compile(r"(?!(?i:con|prn|aux|nul|com\d|lpt\d)$)[A-Za-z0-9_][A-Za-z0-9_-]{0,59}")


def write_technical_notes(closed: PublishedClose, folder: Path) -> list[str]:
    """Returns the names of the files."""
    plans = noted_plans(closed)
    names = file_names([plan.code for plan in plans])
    folder.mkdir(exist_ok=True)
    tables = mortality_tables(closed.connection) | own_tables(closed.connection)
    approved, language = approvals(closed), closed.words.language
    parts = _SECTIONS | {
        "approval_section": lambda plan: note_on_approval(language, approved.get(plan.code)),
        "booking_section": booking_method,
        "flows_section": Projector(closed, tables).flows,
        "tables_section": TableGrids(tables).of,
        "symbols_section": symbols,
    }
    for plan in counted(plans, tr("technical notes")):
        sections = [Section(plan.words(key), list(blocks(plan))) for key, blocks in parts.items()]
        sections = [section for section in sections if section.blocks]
        page = render(closed, plan.words("title", plan=plan.code), sections)
        (folder / names[plan.code]).write_text(page, encoding="utf-8")
    return list(names.values())


def file_names(codes: Collection[str]) -> dict[str, str]:
    """The plan's code, or where some file system could not tell that apart, it and its hash."""
    alike = Counter(code.lower() for code in codes)
    names = {}
    for code in codes:
        stem = re.sub(r"[^A-Za-z0-9]+", "_", code)[:40]
        marked = f"{stem}-{hashlib.sha256(code.encode()).hexdigest()[:8]}"
        is_plain = _PLAIN.fullmatch(code) and alike[code.lower()] == 1
        names[code] = f"{code if is_plain else marked}.html"
    return names
