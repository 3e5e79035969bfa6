"""Where a plan's own experience rejects its basis, and where a study has moved far from a prior."""

from collections.abc import Iterator

import numpy as np

from tarifa.messages import Later
from tarifa.studies.observations import Observations

from .deaths import Deaths
from .mortality_and_lapse import lapse_study
from .names import in_words
from .pooled_lapses import Lapses
from .pooled_mortality import LATER, SELECT
from .pools import Bases, Mask, divided, groups, pool_of, priors

_FALSE_ALARMS = 0.001
"""The chance that one kind of test warns of any plan of a sound company, however many it has."""
_FAR_MORTALITY = 4 / 3
_FAR_LAPSE = 2.0

_Warnings = Iterator[tuple[str, Later]]


def experience_warnings(study: Observations, adopted: Bases) -> _Warnings:
    """Pairs of plan and warning, which has the gap `{plans}`, from each plan's best estimate."""
    groups(study.company)  # a fault in them is refused even where there is nothing to pool
    yield from _mortality(study, adopted)
    for name in ("lapse", "paid_up_lapse"):
        yield from _lapses(study, adopted, name)


def _confidence(tests: int) -> float:
    """Bonferroni's."""
    return 1 - _FALSE_ALARMS / max(tests, 1)


def _rejected(name: str, ratio: float) -> Later:
    if name == "selection":
        return Later(
            "{plans}: experience rejects the best estimate of selection. In one or more of the "
            "select years, death claims were {ratio:.0%} of those expected (by amount, where there "
            "are sums assured), a gap too wide to be chance. Check the data. If they are right, "
            "state `selection` under `best_estimate`.",
            ratio=ratio,
        )
    return Later(
        "{plans}: experience rejects the best estimate of mortality. After the select years, death "
        "claims were {ratio:.0%} of those expected (by amount, where there are sums assured), a "
        "gap too wide to be chance. Check the data. If they are right, state "
        "`mortality_multiplier` under `best_estimate`.",
        ratio=ratio,
    )


def _moved(name: str, ratio: float) -> Later:
    """It has no figure, so that the plans which moved together share one warning."""
    if ratio > 1:
        return Later(
            "{plans}: the study puts {assumption} far above the prior, which is the value in "
            "company.toml or else tarifa's default. Check the data. If they are right, bring that "
            "value up to date under `current`.",
            assumption=in_words(name),
        )
    return Later(
        "{plans}: the study puts {assumption} far below the prior, which is the value in "
        "company.toml or else tarifa's default. Check the data. If they are right, bring that "
        "value up to date under `current`.",
        assumption=in_words(name),
    )


def _mortality(study: Observations, adopted: Bases) -> _Warnings:
    codes = [code for code in adopted if study.company.plans[code].coverage == "death"]
    if not codes:
        return
    now = Deaths.against(study, adopted, codes)
    before = Deaths.against(study, priors(study, priced=True), codes)
    confidence = _confidence(int(np.count_nonzero(now.expected)) + len(codes))
    pools = np.array([pool_of(study, code) for code in codes])
    each_year = [slice(year, year + 1) for year in range(study.company.study.select_years)]
    for name, years, parts in [("mortality", LATER, []), ("selection", SELECT, each_year)]:
        rejected: dict[str, float] = {}
        for part in (now.over(span) for span in (years, *parts)):
            for row in np.flatnonzero(_excludes_one(part, confidence)):
                rejected.setdefault(codes[row], part.ratio[row])
        yield from ((code, _rejected(name, ratio)) for code, ratio in rejected.items())

        beyond_chance = _excludes_one(before.over(years), confidence)
        for pool in set(pools):
            whole = before.together(pools == pool).over(years)
            beyond_chance |= (pools == pool) & _excludes_one(whole, confidence)
        moves = divided(now.over(years).expected_count, before.over(years).expected_count)
        for row in np.flatnonzero(beyond_chance):
            basis, prior = adopted[codes[row]], priors(study, priced=True)[codes[row]]
            level = divided(basis["mortality"].value[0], prior["mortality"].value[0]).item()
            move = level if np.isnan(moves[row]) else moves[row]
            # Heavy select years that carry on have moved the level, and not the selection.
            moved = "mortality" if _is_far(level, _FAR_MORTALITY) else name
            direction = level if moved == "mortality" else move
            if basis[moved].origin == "study" and _is_far(direction, _FAR_MORTALITY):
                yield codes[row], _moved(moved, direction)


def _excludes_one(deaths: Deaths, confidence: float) -> Mask:
    low, high = deaths.interval(confidence)
    return (low > 1) | (high < 1)


def _is_far(ratio: float, far: float) -> bool:
    return ratio > far or ratio < 1 / far


def _lapses(study: Observations, adopted: Bases, name: str) -> _Warnings:
    """Each policy year is tested, and all of them together."""
    stated = priors(study, priced=True)
    found = {code: lapse_study(study, stated[code], code, name)[1] for code in adopted}
    seen = {code: pool[code] for code, pool in found.items() if code in pool}
    confidence = _confidence(sum(int(np.count_nonzero(own.exposure)) + 1 for own in seen.values()))
    for code, own in seen.items():
        if not own.exposure.any():
            continue
        whole = Lapses(*(np.append(each.sum(), each) for each in (own.lapses, own.exposure)))
        low, high = whole.interval(confidence)
        years = len(own.exposure)
        rates, prior = (
            np.append(np.average(by_year, weights=own.exposure), by_year)
            for by_year in (adopted[code][name].by_year(years), stated[code][name].by_year(years))
        )
        for at in np.flatnonzero((rates < low) | (rates > high))[:1]:
            yield code, _rejected_rate(name, whole.lapses[at] / whole.exposure[at], rates[at])
        moves = divided(rates, prior)[(prior < low) | (prior > high)]
        if adopted[code][name].origin == "study":
            for move in [move for move in moves if _is_far(move, _FAR_LAPSE)][:1]:
                yield code, _moved(name, move)


def _rejected_rate(name: str, observed: float, rate: float) -> Later:
    return Later(
        "{plans}: experience rejects the best estimate of {assumption}. In one or more policy "
        "years, the rate was {observed:.1%} against {rate:.1%} assumed (by count), a gap too wide "
        "to be chance. Check the data. If they are right, state `{setting}` under "
        "`best_estimate`.",
        assumption=in_words(name),
        observed=observed,
        rate=rate,
        setting=name,
    )
