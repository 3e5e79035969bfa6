"""Mortality by variance: from the priors to the company, to each group, and to each plan."""

from dataclasses import dataclass, replace

import numpy as np

from tarifa import actuarial
from tarifa.plans.basis import Basis
from tarifa.plans.product import Floats
from tarifa.studies.observations import Observations

from .deaths import Deaths
from .pools import OWN_INTERVAL, Bases, Mask, divided, explained, factor, members, pool_of

_LEVEL_SPREAD = 0.15
_SELECTION_SPREAD = 0.4
_ENOUGH_DEATHS = 30.0
"""The last select years are as many as it takes to expect these."""
_APART = 1.35
"""A plan that is surely this many times above or below the others is kept out of their result."""
SELECT, LATER, ALL = slice(-1), slice(-1, None), slice(None)


@dataclass(frozen=True)
class _Company:
    """Factors on each plan's prior."""

    level: float
    behind_level: tuple[float, float]
    """The ratio and deaths of the later years, or of the select years that carry on."""
    selection: Floats
    observed: Floats
    """Each select year's deaths, over those expected at that level."""
    z: Floats
    reported: Floats


def pooled_mortality(study: Observations, priors: Bases, pool: str) -> Bases:
    """The level and selection of each plan of the pool. Nothing if it has had no deaths."""
    plans = study.company.plans
    codes = [
        code
        for code in priors
        if pool_of(study, code) == pool and (code not in plans or plans[code].coverage == "death")
    ]
    deaths = Deaths.against(study, priors, codes)
    if not (deaths.reported * deaths.expected).any():
        return {}  # more likely a file without its deaths than lives who do not die
    alike = _alike(deaths)
    company = _company(deaths.together(alike))
    centre = np.full(len(codes), company.level)
    for group in members(study, codes):
        actual, expected = _evidence(deaths, alike, company, group)
        centre[group] *= factor(actual.sum(), expected.sum() * company.level, _LEVEL_SPREAD)

    level, observed, volume, z = _levels(deaths, alike, company, centre)
    own = deaths.times(np.outer(level, np.append(company.selection, 1.0)))
    shift = np.clip(1.0, *own.over(SELECT).interval(OWN_INTERVAL))
    # A plan that adds nothing of its own shows the company's evidence, against its own prior.
    ratio, reported = company.behind_level
    shown = np.isnan(observed) & (level == company.level) & ((level - 1) * (ratio - level) > 0)
    centre[shown], observed[shown], volume[shown] = 1.0, ratio, reported
    found = {}
    for row, code in enumerate(codes):
        prior, at = priors[code]["mortality"], slice(row, row + 1)
        figures = (each[at] * prior.value[0] for each in (level, centre, observed))
        value, pooled, seen = figures
        found[code] = {"mortality": explained(prior, value, pooled, seen, volume[at], z[at])}
        if deaths.expected[:, SELECT].any():
            mine = own.over(SELECT).ratio[row], own.reported[row, SELECT]
            found[code] |= _selection(priors[code], company, shift[row], *mine)
    return found


def _alike(deaths: Deaths) -> Mask:
    """All but the plans whose deaths are far from those of the middle plan, year for year."""
    by_year = divided(deaths.actual.sum(axis=0), deaths.expected.sum(axis=0), 0.0)
    own = deaths.times(by_year).over(ALL)
    ratios = factor(own.actual, own.expected, _LEVEL_SPREAD)
    order = np.argsort(ratios, kind="stable")
    middle = order[np.searchsorted(own.expected[order].cumsum(), own.expected.sum() / 2)]
    low, high = own.interval(1 - (1 - OWN_INTERVAL) / len(ratios))
    alike: Mask = (low <= ratios[middle] * _APART) & (high >= ratios[middle] / _APART)
    alike[middle] = True
    return alike


def _company(deaths: Deaths) -> _Company:
    actual, expected = deaths.actual[0], deaths.expected[0]
    # What the select years say of the level fades as the later years speak for themselves.
    last = _last_select_years(deaths)
    start = 1 + (_carried_on(deaths.over(SELECT), last) - 1) * float(
        factor(0.0, expected[-1], _LEVEL_SPREAD)
    )
    level = start * float(factor(actual[-1], expected[-1] * start, _LEVEL_SPREAD))
    spans = [deaths.over(LATER)] if expected[-1] else [last, deaths.over(SELECT)]
    behind = next((span for span in spans if span.ratio.item() > level), spans[0])
    actual, expected = actual[SELECT], expected[SELECT] * level
    return _Company(
        level,
        behind_level=(behind.ratio.item(), behind.reported.item()),
        selection=factor(actual, expected, _SELECTION_SPREAD),
        observed=divided(actual, expected),
        z=1 - factor(0.0, expected, _SELECTION_SPREAD),
        reported=deaths.reported[0, SELECT],
    )


def _last_select_years(deaths: Deaths) -> Deaths:
    from_the_end = deaths.expected[0, SELECT][::-1].cumsum()
    first = max(len(from_the_end) - 1 - int(np.searchsorted(from_the_end, _ENOUGH_DEATHS)), 0)
    return deaths.over(slice(first, -1))


def _carried_on(whole: Deaths, last: Deaths) -> float:
    """Light select years may be underwriting, which wears off. Heavy last ones may well last.

    The last years have the fewest deaths, so they start from the result of all the select years.
    """
    carried = 1.0
    for years in (whole, last):
        low, high = years.interval(OWN_INTERVAL)
        spread = _LEVEL_SPREAD if low[0] <= carried <= high[0] else _SELECTION_SPREAD
        carried = max(1.0, carried * factor(years.actual, years.expected * carried, spread).item())
    return carried


def _evidence(
    deaths: Deaths, alike: Mask, company: _Company, group: Mask | None = None
) -> tuple[Floats, Floats]:
    """The deaths that bear on the level of a group, or of each plan, and those expected.

    A select year counts only as a comparison with the other plans in that year. So what all
    plans share stays in the selection, and a plan alone in a year learns no level from it.
    """
    pool = deaths.together(alike)
    own, inside = deaths, deaths.expected * alike[:, None]
    if group is not None:
        own, inside = deaths.together(group), deaths.together(group & alike).expected
    weight = np.where(pool.actual > 0, 1 - divided(inside, pool.expected, 1.0), 0.0).clip(min=0.0)
    selection = np.nan_to_num(np.append(company.observed, 1.0))
    weight[:, -1] = 1.0
    return own.actual * weight, own.expected * selection * weight


def _levels(
    deaths: Deaths, alike: Mask, company: _Company, centre: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each plan's factor on its prior, with the observation, deaths and Z behind it."""
    actual, expected = _evidence(deaths, alike, company)
    volume = (deaths.reported * (expected > 0)).sum(axis=1)
    actual, expected = actual.sum(axis=1), expected.sum(axis=1)
    observed, z = divided(actual, expected), 1 - factor(0.0, expected * centre, _LEVEL_SPREAD)
    level = actuarial.blend(observed, z, centre)

    whole = deaths.times(np.append(company.selection, 1.0)).over(ALL)
    later = deaths.over(LATER)
    # Too many deaths in any years raise the level, but only the later years can force it down.
    floor = np.minimum(whole.interval(OWN_INTERVAL)[0], np.fmax(observed, level))
    level = np.clip(np.maximum(level, floor), *later.interval(OWN_INTERVAL))
    by_later = ~((level - centre) * (observed - level) >= -1e-12) & (later.expected > 0)
    observed = np.where(by_later, later.ratio, observed)
    return level, observed, np.where(by_later, later.reported, volume), z


def _selection(
    prior: Basis, company: _Company, shift: float, ratio: float, reported: Floats
) -> Basis:
    """The company's, unless the plan's own select years reject it and so `shift` it."""
    item, years = prior["selection"], len(company.selection)
    start = item.by_year(max(years + 1, len(item.value)))
    rest = len(start) - years

    def to_the_end(values: Floats, filler: float) -> Floats:
        return np.append(values, np.full(rest, filler))

    value = start * to_the_end(company.selection * shift, 1.0)
    observed, volume = company.observed, company.reported
    centre = start
    if shift != 1:
        observed, volume = company.selection * ratio, reported
        centre = start * to_the_end(company.selection, 1.0)
    seen, z = start * to_the_end(observed, np.nan), to_the_end(company.z, 0.0)
    found = explained(item, value, centre, seen, to_the_end(volume, 0.0), z)
    return {"selection": replace(found, pooled=shift != 1)}
