"""Draws lineage.svg from the example's Dagster definitions. `make lineage` runs it."""

import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import tarifa
from tarifa.example import init

# The assets to show, row by row, each in the column that keeps the arrows clear of it.
ROWS: list[dict[str, float]] = [
    {"raw.extracts": 0, "raw.movements": 1, "raw.expenses": 2, "raw.investments": 3},
    {"audit.inputs": 1.5},
    {"studies.policy_history": 0.75, "studies.investment_yield": 3},
    {"reserves.policies": 1, "staging.exposure_cells": 0, "studies.unit_costs": 2},
    {"studies.mortality": 0, "assumptions.basis": 2.25},
    {"adequacy.reserves": 1.25, "pricing.rates": 2.75},
    {"reserves.summary": 1.25, "pricing.walk": 2.75},
    {"warehouse": 1.5},
    {"report": 0, "reserves_book": 1, "rate_book": 2, "technical_notes": 3},
]
COLOURS = {
    "load": "#e8eaed",
    "quality": "#fde9c8",
    "studies": "#d6e9fb",
    "assumptions": "#e4dcf7",
    "pricing": "#fbdde3",
    "reserves": "#d5f0dd",
    "adequacy": "#cdeeee",
    "publish": "#fdf4c4",
}
WIDTH, HEIGHT, ACROSS, DOWN, MARGIN = 204, 38, 216, 70, 12
PLACES = {
    name: (MARGIN + WIDTH / 2 + ACROSS * column, MARGIN + DOWN * number)
    for number, row in enumerate(ROWS)
    for name, column in row.items()
}


def picture() -> str:
    with tempfile.TemporaryDirectory() as scratch:
        init(company := Path(scratch) / "company", policies=100)
        graph = tarifa.definitions(company, Path(scratch) / "out").resolve_asset_graph()
    assets = {".".join(key.path): graph.get(key) for key in graph.get_all_asset_keys()}

    @cache
    def upstream(name: str) -> frozenset[str]:
        parents = {".".join(key.path) for key in assets[name].parent_keys}
        return frozenset(parents).union(*map(upstream, parents))

    size = (
        f'viewBox="0 0 {2 * MARGIN + 3 * ACROSS + WIDTH} '
        f'{2 * MARGIN + (len(ROWS) - 1) * DOWN + HEIGHT}"'
    )
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" '
        f'text-anchor="middle">',
        '<marker id="tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" '
        'orient="auto"><path d="M0 0L8 4L0 8z" fill="#667"/></marker>',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for name in PLACES:
        sources = sorted(upstream(name) & PLACES.keys())
        nearest = [s for s in sources if not any(s in upstream(other) for other in sources)]
        parts += [_arrow(source, name) for source in nearest]
        parts += _box(name, assets[name].group_name)
    return "\n".join([*parts, "</svg>\n"])


def _arrow(source: str, target: str) -> str:
    """It drops straight to the row above its target, and then turns."""
    (start, top), (centre, end) = PLACES[source], PLACES[target]
    tip = centre + max(-0.4 * WIDTH, min(0.4 * WIDTH, (start - centre) / 4))
    turn = end - (DOWN - HEIGHT)
    path = (
        f"M{start:g} {top + HEIGHT}V{turn}C{start:g} {turn + 20} {tip:g} {end - 26} {tip:g} "
        f"{end - 6}V{end}"
    )
    return f'<path d="{path}" fill="none" stroke="#667" stroke-width="1.2" marker-end="url(#tip)"/>'


def _box(name: str, stage: str) -> Iterator[str]:
    x, y = PLACES[name]
    shape = f'x="{x - WIDTH / 2:g}" y="{y}" width="{WIDTH}" height="{HEIGHT}" rx="6"'
    yield f'<rect {shape} fill="{COLOURS[stage]}" stroke="#99a"/>'
    yield f'<text x="{x:g}" y="{y + 17}" font-size="15">{name}</text>'
    yield f'<text x="{x:g}" y="{y + 32}" font-size="11" fill="#556">{stage}</text>'


if __name__ == "__main__":
    Path(__file__).with_suffix(".svg").write_text(picture(), encoding="utf-8")
