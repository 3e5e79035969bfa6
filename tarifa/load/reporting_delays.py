"""What single claims' reporting delays show: those still to come, and reports that are missing.

Days are whole numbers. An array by day starts at day 0 and ends on the valuation date.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import pdtr

from tarifa.plans.product import Floats

Ints = NDArray[np.int64]

_LEAST_CHANCE = 0.25


@dataclass(frozen=True, eq=False)
class ReportingDelays:
    delays: Ints
    """Of the claims reported from `first_report` to the last day."""
    volume: Floats
    """By day, anything in proportion to the claims expected to occur."""
    first_report: int

    @cached_property
    def weights(self) -> Floats:
        """A young book has had less chance to show a long delay, so each one counts for more.

        The limit keeps one claim from the book's first days from deciding everything.
        """
        before = np.append(0, self.volume.cumsum())
        last, first = (
            before[np.maximum(day - self.delays, 0)]
            for day in (self.volume.size, self.first_report)
        )
        chance = np.maximum(last - first, _LEAST_CHANCE * self.volume[self.first_report :].sum())
        return np.asarray(1 / chance / (1 / chance).sum())

    @cached_property
    def unreported(self) -> Floats:
        """By day of occurrence, the share of claims still to be reported."""
        return self._at_least(self.volume.size - np.arange(self.volume.size))

    @cached_property
    def in_file(self) -> Floats:
        """By day of occurrence, the share reported from `first_report` to the last day."""
        return self._at_least(self.first_report - np.arange(self.volume.size)) - self.unreported

    def volume_seen(self, first_day: int) -> float:
        """The volume from that day on whose claims are in the file, with the weights' limit."""
        covered = self.volume[max(first_day, self.first_report) :].sum()
        return float(
            max(self.volume[first_day:] @ self.in_file[first_day:], _LEAST_CHANCE * covered)
        )

    def variance(self, expected: Floats) -> float:
        """That of the sum of `expected * unreported`, from having only a sample of delays."""
        each = np.append(0, expected[::-1].cumsum())[np.minimum(self.delays, expected.size)]
        return float(((self.weights * (each - self.weights @ each)) ** 2).sum())

    def _at_least(self, days: Ints) -> Floats:
        shares = np.bincount(self.delays, self.weights, minlength=self.volume.size + 1)
        return np.asarray(shares[::-1].cumsum()[::-1][np.maximum(days, 0)])


def chance_of_so_few_reports(occurred: Ints, reported: Ints, start: int, day: int) -> float:
    """The chance that a whole file has so few reports from `start` until `day`.

    The claims that had occurred by then are held against the delays of the whole file. A young
    company has few such claims, and a file cut by report date has its whole backlog. A shortfall
    of under three quarters is slow reporting and no cut, so its chance is given as 1.
    """
    delays = reported - occurred
    counts = np.bincount(delays)
    hazard = np.append(0, (counts / counts[::-1].cumsum()[::-1]).cumsum())
    waited, unseen = (np.clip(edge - occurred, 0, delays + 1) for edge in (day, start))
    expected, found = (hazard[waited] - hazard[unseen]).sum(), (reported < day).sum()
    return float(pdtr(found, expected)) if found < expected / 4 else 1.0
