"""The largest move of each assumption."""

import json
import math
from typing import Any, NamedTuple

from tarifa.publish.reports.published_close import Row, grouped

_KEY = ("basis", "assumption", "plan")


class Move(NamedTuple):
    before: Row | None
    after: Row | None
    """Rows of `assumptions.basis`. One is None if that close has no such value."""

    @property
    def row(self) -> Row:
        rows = [row for row in self if row]
        return max(rows, key=lambda row: row["policy_year"] or 0)

    @property
    def changes_table(self) -> bool:
        return bool(self.before and self.after and _table(self.before) != _table(self.after))

    def change(self, column: str) -> float:
        """As a share of the larger of the two values, and 0 where only rounding parts them."""
        old, new = (row[column] if row else None for row in self)
        if old is None or new is None:
            return float(old is not new)
        if math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-12):
            return 0.0
        return float(abs(new - old) / max(abs(old), abs(new)))

    @property
    def size(self) -> tuple[bool, bool, float, float]:
        """A new table outranks any change of level, which outranks a value that came or went."""
        return self.changes_table, all(self), self.change("value"), self.change("growth")


def largest_moves(before: list[Row], after: list[Row]) -> list[tuple[Move, int]]:
    """One for each basis and assumption, with the number of plans in which it moved."""
    old, new = grouped(before, *_KEY), grouped(after, *_KEY)
    found: dict[tuple[str, str], list[Move]] = {}
    for key in sorted(old | new):
        if moves := _moves(old.get(key, []), new.get(key, [])):
            found.setdefault(key[:2], []).append(max(moves, key=lambda move: move.size))
    largest = [(max(moves, key=lambda move: move.size), len(moves)) for moves in found.values()]
    largest.sort(key=lambda pair: pair[0].size, reverse=True)
    return sorted(largest, key=lambda pair: pair[0].row["basis"])


def _moves(before: list[Row], after: list[Row]) -> list[Move]:
    """Of one plan's assumption, whose last value serves the later policy years."""
    old, new = ({row["policy_year"] or 1: row for row in rows} for rows in (before, after))
    moves = [Move(_in_year(old, year), _in_year(new, year)) for year in sorted(old | new)]
    return [m for m in moves if m.changes_table or m.change("value") or m.change("growth")]


def _in_year(rows: dict[int, Row], year: int) -> Row | None:
    return rows.get(max((stated for stated in rows if stated <= year), default=0))


def _table(row: Row) -> tuple[str | None, Any]:
    def stated(section: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in section.items() if value is not None}

    return row["mortality_table"], json.loads(row["classes"] or "{}", object_hook=stated)
