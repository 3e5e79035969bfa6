"""IBNR of a book with few claims: those expected, times the share still unreported."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.load import context, inputs
from tarifa.load.claims_coverage import covered_from
from tarifa.load.claims_triangle import period_edges
from tarifa.load.reporting_delays import ReportingDelays
from tarifa.messages import tr
from tarifa.plans.product import Floats
from tarifa.studies.tables import MORTALITY_DETAIL
from tarifa.warehouse.build import Build

from .ibnr_tables import IBNR

_FEWEST_CLAIMS = 30
_FEWEST_PROMPT_CLAIMS = 5
_MOST_BEYOND_TRIANGLE = 0.1
_RECENT_CLAIMS = 10
_TABLE_WEIGHT = 3
"""The expected table counts for as much as this many deaths."""

# Lives with no rate in the table take the average rate.
_STUDY = f"""
    select calendar_year, sum(deaths) as deaths, total(rate * exposure) as number,
        total(rate * exposure_amount) as amount,
        sum(rate * exposure_amount_squared order by rate, exposure_amount_squared) as squared
    from (
        select *, coalesce(expected_deaths / exposure, (
            select total(expected_deaths) / total(exposure) from {MORTALITY_DETAIL}
            where expected_deaths is not null)) as rate
        from {MORTALITY_DETAIL} where exposure > 0
    ) where rate > 0 group by all order by all"""


@dataclass(frozen=True, eq=False)
class _Expected:
    amounts: Floats
    """By day of occurrence."""
    size: float
    """The claims' mean square over their mean: a total's variance for each unit expected."""
    level_variance: float
    """That of the estimate of `amounts`, relative to its square."""


class ReportedClaims:
    """The claims reported in the study window, on days that reach back twice as far."""

    def __init__(self, build: Build, origins: list[date]) -> None:
        """`origins` are the first days of the triangle's."""
        self._build, as_of = build, build.company.as_of
        self._opens = opens = period_edges(build.company, as_of)[0]
        self._days = pd.date_range(opens - (as_of - opens), as_of)
        self._origins = self._days.searchsorted(pd.to_datetime(origins))
        self._first_report = max(opens, covered_from(build) or opens)
        self._rows = build.frame(
            f"""select occurred - $1 as day, reported - occurred as delay, amount, is_death
            from {inputs.CLAIM_AMOUNTS} where reported between $2 and $3 and amount <> 0
            and reported - occurred between 0 and $4 order by all""",
            self._days[0].date(),
            self._first_report,
            as_of,
            (as_of - opens).days,
        )
        self._claims = self._rows[self._rows["amount"] > 0]

    @cached_property
    def too_thin(self) -> bool:
        """Whether the chain ladder rests on too few claims, or on too few periods."""
        claims, origins = self._claims, self._origins
        if not claims["delay"].any():
            return False
        held = claims[claims["day"] >= origins[0]]
        occurring, reporting = (
            np.searchsorted(origins, days, side="right")
            for days in (held["day"], held["day"] + held["delay"])
        )
        # The newest origins hold most of the IBNR, and it is a multiple of their first claims.
        newest = min(len(origins), 8)
        prompt = ((occurring == reporting) & (occurring > len(origins) - newest)).sum() / newest
        beyond = claims["delay"][claims["delay"] >= self._days.size - origins[0]].sum()
        short = beyond > _MOST_BEYOND_TRIANGLE * claims["delay"].sum()
        few = len(held) < _FEWEST_CLAIMS or prompt < _FEWEST_PROMPT_CLAIMS
        return bool(few or (short and self._first_report > self._opens))

    @cached_property
    def ibnr(self) -> tuple[Floats, float]:
        """By origin, the oldest taking all earlier days too, and the total's standard error."""
        if self._claims.empty:
            raise actuarial.ActuarialError(tr("it needs claims reported in the study window"))
        delays, parts = self._from_policies() or self._from_file()
        expected = np.sum([part.amounts for part in parts], axis=0)
        variance = delays.variance(expected)
        for part in parts:
            unreported = float(part.amounts @ delays.unreported)
            variance += unreported * part.size + unreported**2 * part.level_variance
        by_origin = np.add.reduceat(expected * delays.unreported, [0, *self._origins[1:]])
        return by_origin, float(np.sqrt(variance))

    def _delays(self, volume: Floats) -> ReportingDelays:
        first_report = (self._first_report - self._days[0].date()).days
        return ReportingDelays(self._claims["delay"].to_numpy(), volume, first_report)

    def _from_file(self) -> tuple[ReportingDelays, list[_Expected]]:
        first = self._build.scalar(
            f"select min(occurred) from {inputs.CLAIM_AMOUNTS} where reported - occurred <= ?",
            self._days.size // 2,
        )
        delays = self._delays((self._days >= pd.Timestamp(first)).astype(float))
        return delays, _recent(self._rows, delays)

    def _from_policies(self) -> tuple[ReportingDelays, list[_Expected]] | None:
        years, studied = self._build.frame(_STUDY).set_index("calendar_year"), self._studied()
        if years.empty or not years["amount"].sum() > 0 or not studied.any():
            return None
        number, amounts = (
            _by_day(years[name], self._days, studied) for name in ("number", "amount")
        )
        if not number[-1] > 0:
            return None
        delays = self._delays(number)
        deaths = years["deaths"].sum() + _TABLE_WEIGHT
        level = deaths / (number[studied] @ (1 - delays.unreported[studied]) + _TABLE_WEIGHT)
        size = years["squared"].sum() / years["amount"].sum()
        is_death = self._rows["is_death"].fillna(value=True).astype(bool)
        actual = self._rows["amount"][is_death & studied[self._rows["day"]]].sum()
        expected = level * amounts[studied] @ delays.in_file[studied]
        if abs(actual - expected) > max(3 * np.sqrt(expected * size), 0.1 * expected):
            self._build.warn(
                IBNR,
                tr(
                    "The claims file has death claims of {actual:,.0f} where the mortality study "
                    "leads one to expect {expected:,.0f}. The IBNR's expected claims are taken "
                    "from the claims file. Check that it and the policies hold the same business.",
                    actual=actual,
                    expected=expected,
                ),
            )
            return None
        on_death = _Expected(level * amounts, size, 1 / deaths)
        return delays, [on_death, *_recent(self._rows[~is_death], delays)]

    def _studied(self) -> np.ndarray:
        """By day, whether the mortality study saw the book."""
        first = self._build.scalar(
            f"select greatest(window_start, observed_from) from {context.SETTINGS}"
        )
        excluded = self._build.frame(f"select day from {context.STUDY_DAYS} where is_excluded")
        return np.asarray((self._days >= pd.Timestamp(first)) & ~self._days.isin(excluded["day"]))


def _recent(rows: pd.DataFrame, delays: ReportingDelays) -> list[_Expected]:
    """At the level of the last year, or of as many years as hold enough claims. Net of
    reversals."""
    days = np.sort(rows["day"][rows["amount"] > 0])[-_RECENT_CLAIMS:]
    if not days.size:
        return []
    years = (delays.volume.size - 1 - days[0]) // 365 + 1
    first = max(delays.volume.size - 365 * years, 0) if days.size == _RECENT_CLAIMS else 0
    amounts = rows["amount"][rows["day"] >= first].to_numpy()
    claims, seen = amounts[amounts > 0], delays.volume_seen(first)
    size = claims @ claims / claims.sum()
    return [_Expected(max(amounts.sum(), 0) / seen * delays.volume, size, size / claims.sum())]


def _by_day(totals: pd.Series, days: pd.DatetimeIndex, studied: np.ndarray) -> Floats:
    """Spreads calendar years' totals along their trend, so that a growing book ends at its size."""
    numbered = pd.Series(np.arange(days.size)[studied]).groupby(days.year[studied].to_numpy())
    middles = numbered.mean()
    rates = totals.reindex(middles.index, fill_value=0) / numbered.size()
    x, y = middles.to_numpy(), rates.to_numpy()
    if len(x) > 1 and x[-1] < days.size - 1:
        slope = (y[-1] - y[-2]) / (x[-1] - x[-2])
        end = np.clip(y[-1] + slope * (days.size - 1 - x[-1]), y[-1] / 2, 2 * y[-1])
        x, y = np.append(x, days.size - 1), np.append(y, end)
    trend = pd.Series(np.interp(np.arange(days.size), x, y), days.year)
    scale = (rates / trend[studied].groupby(level=0).mean()).fillna(0)
    return np.asarray(trend.to_numpy() * scale.reindex(days.year, fill_value=1).to_numpy())
