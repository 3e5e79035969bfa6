"""What a triangle's file leaves unsaid: increments, zeros for the future and absent origins."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from tarifa.load.readers.source import Reading, Source
from tarifa.messages import tr

from .triangle_development import Development
from .triangle_periods import Origins, last_day


class Cell(NamedTuple):
    line: int
    triangle: str
    origin: str
    start: int
    """The origin's first month."""
    development: int
    amount: Decimal | None
    premium: str | None


def by_origin(cells: list[Cell]) -> list[list[Cell]]:
    rows = defaultdict(list)
    for cell in sorted(cells, key=lambda cell: (cell.triangle, cell.start, cell.development)):
        rows[cell.triangle, cell.start].append(cell)
    return list(rows.values())


def is_incremental(source: Source, cells: list[Cell], words: str, *, wary: bool) -> bool:
    """Only if declared. Amounts that often fall away are too unlike cumulative ones to assume.

    `wary` is for development that is dated or in months, whose increments may rise for long.
    """
    if source.options.incremental is not None:
        return source.options.incremental
    known = [[c for c in row if c.amount is not None] for row in by_origin(cells)]
    # Zeros that rise like a staircase to the newest origin may stand for the future.
    claims = [
        row[: max((n + 1 for n, c in enumerate(row) if c.amount), default=0)] for row in known
    ]
    ends = [row[-1] for row in claims if row]
    last = max((cell.development for cell in cells), default=0)
    stairs = all(
        a.triangle != b.triangle or a.development > b.development or a.development == last
        for a, b in pairwise(ends)
    )
    padded, known = stairs and claims != known, claims if stairs else known
    steps = [(a, b) for row in known for a, b in pairwise(row) if a.amount]
    falls = [b for a, b in steps if 10 * (b.amount or 0) < 9 * (a.amount or 0)]
    often = len(falls) > 1 and (5 if wary else 2) * len(falls) >= len(steps)
    if "incremental" in words or often or (falls and len(falls) == len(steps) and padded):
        advice = source.advice("incremental", tr("true, or false if they are cumulative,"))
        raise source.fault(
            tr("its amounts look incremental. {advice}", advice=advice),
            falls[0].line if falls else None,
        )
    return False


@dataclass(frozen=True)
class Layout:
    source: Source
    reading: Reading
    origins: Origins
    development: Development
    incremental: bool

    def end(self, cell: Cell) -> int:
        """The month before which the cell's period ends."""
        return cell.start + self.development.ages[cell.development]

    def completed(self, cells: list[Cell]) -> list[Cell]:
        """Cumulative, with every origin, and with no amount in the future."""
        self._ask_for_the_length(cells)
        cells = self._without_the_future(cells)
        diagonal = max((self.end(cell) for cell in cells if cell.amount is not None), default=0)
        if self.incremental:
            cells = [cell for row in by_origin(cells) for cell in self._accumulated(row, diagonal)]
        return cells + self._absent_origins(cells, diagonal)

    def _is_past(self, end: int) -> bool | None:
        """None where there are no dates to compare."""
        as_of = self.source.as_of
        return last_day(end) <= as_of if as_of and self.origins.dated else None

    def _ask_for_the_length(self, cells: list[Cell]) -> None:
        """Rows that each stop four periods short of the last are years, developed by quarters."""
        if not self.development.counted or self.source.options.development_months:
            return
        known = [cell for cell in cells if cell.amount is not None]
        if not known or self._is_past(max(map(self.end, known))):
            return
        if not (self.origins.dated or self.incremental or any(c.amount == 0 for c in known)):
            return  # each origin's latest amount is developed, whatever the length
        for some in (known, [cell for cell in known if cell.amount]):
            drops = {
                (self.end(a) - self.end(b)) // self.origins.months + 1
                for a, b in pairwise(row[-1] for row in by_origin(some))
                if a.triangle == b.triangle
                if b.development < max(self.development.ages)
            }
            drop = drops.pop() if len(drops) == 1 else 1
            if drop > 1 and self.origins.months / drop in (1, 3, 6):
                either = tr(
                    "{months}, or {origin_months} if not,",
                    months=self.origins.months // drop,
                    origin_months=self.origins.months,
                )
                raise self.source.fault(
                    tr(
                        "each origin stops {count} development periods before the last, so those "
                        "look shorter than the origins. {advice}",
                        count=drop,
                        advice=self.source.advice("development_months", either),
                    )
                )

    def _without_the_future(self, cells: list[Cell]) -> list[Cell]:
        """A spreadsheet often has 0 in each cell below the last diagonal."""
        future = self.source.options.future_zeros
        last = max((self.end(cell) for cell in cells if cell.amount), default=None)
        if last is None or future is False:
            return cells
        newest = max(c.start for c in cells) + min(self.development.ages.values())
        started = {(cell.triangle, cell.start) for cell in cells if cell.amount}
        zeros = [
            c
            for c in cells
            if c.amount == 0 and self.end(c) > last and (c.triangle, c.start) in started
        ]
        if self.incremental or len({(c.triangle, c.start) for c in zeros}) < 2:
            last = max(last, newest)  # a quiet period, or one claim that was reversed
            zeros = [cell for cell in zeros if self.end(cell) > last]
        if not zeros:
            return cells
        if self.incremental and future is None:
            if self._is_past(last + self.development.months) is False:
                return cells  # the close leaves out what follows the valuation date
            advice = self.source.advice("future_zeros", tr("true, or false if they had no claims,"))
            raise self.source.fault(
                tr(
                    "its last diagonals are all 0, and may be periods yet to come. {advice}",
                    advice=advice,
                ),
                zeros[0].line,
            )
        if future is None:
            self.reading.warnings.append(
                tr(
                    "the zeros below the last diagonal are read as periods yet to come. To confirm "
                    "it: {advice}",
                    advice=self.source.advice("future_zeros", "true"),
                )
            )
        return [c._replace(amount=None) if self.end(c) > last else c for c in cells]

    def _accumulated(self, row: list[Cell], diagonal: int) -> list[Cell]:
        """A long file may leave out the periods with no claims. A blank cell is unknown, not 0."""
        source, first = self.source, row[0]
        total, given, accumulated = Decimal(0), {cell.development: cell for cell in row}, []
        if len(given) < len(row):
            cause = tr("origin {origin} has one development period twice.", origin=first.origin)
            raise source.fault(cause, row[-1].line)
        for zero in self._zeros(first, diagonal):
            cell = given.get(zero.development, zero)
            if cell.amount is None and not source.options.blank_is_zero:
                cause = tr(
                    "an increment is blank, so the amounts after it are unknown. Write 0 if there "
                    "were no claims. Or: {advice}",
                    advice=source.advice("blank_is_zero", "true"),
                )
                raise source.fault(cause, cell.line, str(cell.development))
            total += cell.amount or 0
            accumulated.append(cell._replace(amount=total))
        # A claim and its reversal may differ in a spreadsheet's last digit.
        return [
            c._replace(amount=Decimal(0)) if abs(float(c.amount or 0)) < 1e-6 else c
            for c in accumulated
        ]

    def _zeros(self, like: Cell, diagonal: int) -> list[Cell]:
        return [
            like._replace(development=development, amount=Decimal(0))
            for development, age in self.development.ages.items()
            if like.start + age <= diagonal
        ]

    def _absent_origins(self, cells: list[Cell], diagonal: int) -> list[Cell]:
        added, months = [], self.origins.months
        for before, after in pairwise(row[0] for row in by_origin(cells)):
            if before.triangle == after.triangle:
                for start in range(before.start + months, after.start, months):
                    like = after._replace(
                        origin=self.origins.label(start), start=start, premium=None
                    )
                    added += self._zeros(like, diagonal)
        if labels := list(dict.fromkeys(cell.origin for cell in added)):
            listed = ", ".join(labels[:12]) + ", ..." * (len(labels) > 12)
            self.reading.warnings.append(
                tr(
                    "origins with no row are read as having no claims: {origins}. Add the rows of "
                    "any that had claims.",
                    origins=listed,
                )
            )
        return added
