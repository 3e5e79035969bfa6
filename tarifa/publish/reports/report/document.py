"""report.html: one self-contained page for the board."""

from pathlib import Path

from tarifa.messages import speaking
from tarifa.publish.reports.approval import approved_basis
from tarifa.publish.reports.page import Absent, Section, render
from tarifa.publish.reports.published_close import PublishedClose

from . import overview
from . import reserves as holdings
from . import studies as experience
from .best_estimate import best_estimate
from .charts import styled
from .defaults import defaults, rests_on_defaults
from .opening import opening
from .quality import data_quality
from .tariff import tariff
from .technical import recoverables, technical_reserves

_SECTIONS = {
    "verdicts_section": overview.conclusions,
    "changes_section": overview.changes,
    "warnings": overview.warnings,
    "defaults_section": defaults,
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
_ON_A_BASIS = {
    "technical_section": "best_estimate",
    "tariff_section": "pricing",
    "adequacy_section": "best_estimate",
    "best_estimate_section": "best_estimate",
}


def write_report(closed: PublishedClose, path: Path) -> list[str]:
    """Returns the titles of its sections."""
    with styled(), speaking(closed.words.language):
        sections = [section for key in _SECTIONS if (section := _section(closed, key)).blocks]
        page = render(closed, closed.words("title"), sections, list(opening(closed)))
    path.write_text(page, encoding="utf-8")
    return [section.title for section in sections]


def _section(closed: PublishedClose, key: str) -> Section:
    blocks = list(_SECTIONS[key](closed))
    has_figures = not all(isinstance(block, Absent) for block in blocks)
    if has_figures and key in _ON_A_BASIS and rests_on_defaults(closed, _ON_A_BASIS[key]):
        blocks.insert(0, closed.words(f"on_defaults_{_ON_A_BASIS[key]}"))
    return Section(closed.words(key), blocks)
