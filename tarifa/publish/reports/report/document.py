"""report.html: one self-contained page for the board."""

from pathlib import Path

from tarifa.publish.reports.approval import approved_basis
from tarifa.publish.reports.page import Section, render
from tarifa.publish.reports.published_close import PublishedClose
from tarifa.publish.warehouse_files import replacing

from . import overview
from . import reserves as holdings
from . import studies as experience
from .best_estimate import best_estimate
from .charts import styled
from .quality import data_quality
from .tariff import tariff
from .technical import recoverables, technical_reserves

_SECTIONS = {
    "verdicts_section": overview.conclusions,
    "changes_section": overview.changes,
    "technical_section": technical_reserves,
    "recoverables_section": recoverables,
    "mortality_section": experience.mortality,
    "lapse_section": experience.lapses,
    "finances_section": experience.finances,
    "approval_section": approved_basis,
    "tariff_section": tariff,
    "movement_section": holdings.movement,
    "ibnr_section": holdings.ibnr,
    "adequacy_section": holdings.adequacy,
    "best_estimate_section": best_estimate,
    "quality_section": data_quality,
}


def write_report(closed: PublishedClose, path: Path) -> list[str]:
    """Returns the titles of its sections."""
    with styled():
        sections = [
            Section(closed.words(key), list(blocks(closed))) for key, blocks in _SECTIONS.items()
        ]
    sections = [section for section in sections if section.blocks]
    with replacing(path) as draft:
        draft.write_text(render(closed, closed.words("title"), sections), encoding="utf-8")
    return [section.title for section in sections]
