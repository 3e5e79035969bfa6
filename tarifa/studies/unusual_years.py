"""Calendar years whose exits are missing, or far out of line with those of the other years."""

from collections.abc import Iterator
from datetime import date
from statistics import median_low

import pandas as pd

from tarifa import actuarial
from tarifa.load.context import SETTINGS
from tarifa.messages import tr
from tarifa.warehouse.build import Build

from .tables import CELLS, LAPSE, MORTALITY, MORTALITY_DETAIL, POLICY_HISTORY

_MANY_EXITS = 15
_CONFIDENCE = 0.999
_PASSES = 4
_FAR_FOR_DEATHS, _FAR_FOR_LAPSES = 1.25, 1.5
"""The ratio to the other years, either way, from which a year is out of line."""

_EXITS = f"""(select valid_to as day from {POLICY_HISTORY}, {SETTINGS}
    where ended_by in ('death', 'lapse', 'surrender', 'cancelled', 'unknown')
    and valid_to >= window_start)"""
# A yearly premium cannot go unpaid in the calendar year of issue, so that exposure is not counted.
_EXITS_BY_YEAR = f"""
    select year, exposure, coalesce(exits, 0) as exits from (
        select calendar_year as year, total(greatest(mortality_exposure, lapse_exposure)) as
        exposure
        from {CELLS} where period = 'study' and (policy_year > 1 or calendar_year = closing_year)
        group by all
    ) left join (select year(day) as year, count(*) as exits from {_EXITS} group by all) using
    (year)
    cross join {SETTINGS}
    where make_date(year, 7, 1) between greatest(window_start, observed_from) and as_of"""
_DEATHS = f"""
    select calendar_year as year, plan, least(policy_year, 6) as policy_year,
        total(completed_deaths) as actual, total(expected_deaths) as weight
    from {MORTALITY_DETAIL} where expected_deaths > 0 group by all"""
_LAPSES = f"""
    select closing_year as year, plan, policy_year,
        sum(net_lapses) as actual, total(lapse_exposure) as weight
    from {CELLS} where period = 'study' and complete_year and owes_premium and not is_rider
    group by all having weight > 0"""


def warn_of_mortality_years(build: Build) -> None:
    if gap := _missing_exits(build):
        years, resumed = gap
        build.warn(
            MORTALITY,
            tr(
                "No policy died or lapsed in {years}, though the other years suggest that many "
                "did. If the files lack the policies that left then, mortality and lapses are "
                "understated and unit costs are wrong. Set study.observed_from to the day from "
                "which the files hold every exit, which seems to be {day}.",
                years=years,
                day=resumed,
            ),
        )
        return
    for year, ratio in _out_of_line(build.frame(_DEATHS), _FAR_FOR_DEATHS):
        build.warn(
            MORTALITY,
            tr(
                "Mortality in {year} was {ratio:.0%} of that in the usual years, by count. Check "
                "that year's deaths. If the year is no guide to the future, leave it out by adding "
                "its first and last days to study.exclude.",
                year=year,
                ratio=ratio,
            ),
        )


def warn_of_lapse_years(build: Build) -> None:
    if _missing_exits(build):
        return
    for year, ratio in _out_of_line(build.frame(_LAPSES), _FAR_FOR_LAPSES):
        build.warn(
            LAPSE,
            tr(
                "Lapses in the policy years that ended in {year} were {ratio:.0%} of those in the "
                "usual years, by count. Check that year's lapses. If the year is no guide to the "
                "future, start the studies later with study.observed_from, or state `lapse` under "
                "`best_estimate`. Do not use study.exclude for this, as it applies to mortality "
                "only.",
                year=year,
                ratio=ratio,
            ),
        )


def _missing_exits(build: Build) -> tuple[str, date] | None:
    """The years with no exits where many were due, and the month in which exits start again."""
    years = build.frame(_EXITS_BY_YEAR)
    seen, empty = years[years["exits"] > 0], years[years["exits"] == 0]
    if seen.empty:
        return None
    empty = empty[empty["year"] < seen["year"].max()]
    expected = empty["exposure"] * seen["exits"].sum() / seen["exposure"].sum()
    missing = sorted(int(year) for year in empty["year"][expected >= _MANY_EXITS])
    if not missing:
        return None
    first = build.scalar(f"select min(day) from {_EXITS} where year(day) > ?", missing[-1])
    return ", ".join(map(str, missing)), first.replace(day=1)


def _out_of_line(cells: pd.DataFrame, far: float) -> Iterator[tuple[int, float]]:
    """Each year that differs by more than chance and by `far`, with its ratio to the usual ones.

    A year is set against the company's own rates by plan and policy year, so that a changing mix
    of business does not show as a change in experience.
    """
    levels = pd.Series(1.0, cells.index)
    # Each pass takes the years' levels out of the rates, which would otherwise hide part of them.
    for _ in range(_PASSES):
        weighted = cells.assign(weight=cells["weight"] * levels)
        alike = weighted.groupby(["plan", "policy_year"], dropna=False)
        rates = alike["actual"].transform("sum") / alike["weight"].transform("sum")
        cells = cells.assign(expected=cells["weight"] * rates.fillna(0))
        yearly = cells.groupby("year")
        levels = (yearly["actual"].transform("sum") / yearly["expected"].transform("sum")).fillna(1)
    years = cells.groupby("year")[["actual", "expected"]].sum().astype(float).query("expected > 0")
    if len(years) < 3:
        return
    ratios = years["actual"] / years["expected"]
    middle = median_low(ratios)
    is_usual = ratios.between(middle / far, middle * far)
    usual = years[is_usual].sum()
    if not usual["actual"]:
        return
    for year in years.index[~is_usual]:
        actual, expected = years["actual"][year], years["expected"][year]
        ratio = ratios[year] * usual["expected"] / usual["actual"]
        low, high = actuarial.binomial_interval(actual, actual + usual["actual"], _CONFIDENCE)
        by_chance = low <= expected / (expected + usual["expected"]) <= high
        if not by_chance and not 1 / far <= ratio <= far:
            yield int(year), float(ratio)
