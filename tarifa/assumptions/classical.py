"""Mortality, selection and lapses by limited fluctuation, or by Buhlmann and Straub's rule."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.plans.basis import Assumption, Basis
from tarifa.plans.product import Floats
from tarifa.studies.observations import Observations

_THIN_DEATHS = 30.0
"""With fewer deaths expected past the select period, the level comes from all years."""


class _Ratio(NamedTuple):
    observed: float
    deaths: float
    """Reported."""
    expected: float
    """The equal claims that would vary as much as those that the table expects."""
    evenness: float
    """What a death is worth. Unequal sums make a ratio by amount noisier."""


def studied(prior: Assumption, *columns: Floats | list[float]) -> Assumption:
    """From the values, and the observations, volumes and credibilities behind them."""
    value, observed, volume, credibility = (tuple(map(float, column)) for column in columns)
    shown = replace(prior, observed=observed, volume=volume)
    if not any(credibility):
        return shown
    return replace(shown, value=value, origin="study", credibility=credibility)


def mortality(study: Observations, prior: Basis, code: str) -> Basis:
    """The office's assured lives, or its annuitants, against the table of this plan's prior."""
    company = study.company
    plan, select_years = company.plans[code], company.study.select_years
    cells = study.compared(prior["mortality"], plan.is_annuity)
    if plan.coverage != "death" or cells.empty:
        return {}
    year = cells["policy_year"].to_numpy()
    selection = prior["selection"].by_year(max(year.max(), select_years))
    thin = cells["exposure"][year > select_years].sum() < _THIN_DEATHS
    selected = {
        name: cells[name] * selection[year - 1] for name in ("exposure", "amount", "squared")
    }
    level_cells = cells.assign(**selected)[(year > select_years) | thin]

    office, full = _ratio(level_cells), company.assumptions.full_credibility
    weight = actuarial.credibility([office.deaths * office.evenness], full)
    value = actuarial.blend([office.observed], weight, prior["mortality"].value)
    level = studied(prior["mortality"], value, [office.observed], [office.deaths], weight)
    proposed = {"mortality": level}
    if company.assumptions.credibility == "buhlmann_straub":
        proposed["mortality"] = _among_plans(level, level_cells, code)
    if thin or not select_years:
        return proposed

    early = [_ratio(cells[year == t]) for t in range(1, select_years + 1)]
    ratios, deaths, _, evenness = np.array(early).T
    observed, weights = ratios / value[0], actuarial.credibility(deaths * evenness, full)
    factors = actuarial.selection_factors(observed, weights, selection[:select_years])
    factors = np.append(factors, prior["selection"].value[select_years:] or (1.0,))
    return proposed | {"selection": studied(prior["selection"], factors, observed, deaths, weights)}


def lapse(study: Observations, prior: Basis, code: str) -> Basis:
    settings, office = study.company.assumptions, study.lapses
    own, pooled = office[office["plan"] == code], settings.credibility == "buhlmann_straub"
    if (office if pooled else own).empty:
        return {}
    item = prior["lapse"]
    years = max(int((office if pooled else own)["policy_year"].max()), len(item.value))
    observed, lapses = _lapse_rates(office if pooled else own, years)
    weights = actuarial.credibility(lapses, settings.full_credibility)
    rates = actuarial.blend_lapses(observed, weights, item.by_year(years))
    found = studied(item, rates, observed, lapses, weights)
    if not pooled or found.origin != "study":
        return {"lapse": found}

    observed, lapses = _lapse_rates(own, years)
    weights = np.zeros(years)
    for year in own["policy_year"]:
        plans = office[(office["policy_year"] == year) & office["plan"].notna()]
        rate = plans["lapses"] / plans["exposure"]
        mean = plans["lapses"].sum() / plans["exposure"].sum()
        z = actuarial.buhlmann_straub(rate, plans["exposure"], mean * (1 - mean))
        weights[year - 1] = z[plans["plan"] == code][0]
    return {"lapse": _beside_the_office(found, observed, lapses, weights)}


def _lapse_rates(cells: pd.DataFrame, years: int) -> tuple[Floats, Floats]:
    sums = cells.groupby("policy_year")[["lapses", "exposure"]].sum().reindex(range(1, years + 1))
    rates = np.minimum((sums["lapses"] / sums["exposure"]).to_numpy(dtype=float), 1.0)
    return rates, sums["lapses"].fillna(0).to_numpy(dtype=float)


def _among_plans(office: Assumption, cells: pd.DataFrame, code: str) -> Assumption:
    plans = {name: _ratio(rows) for name, rows in cells.groupby("plan")}
    if code not in plans or office.origin != "study":
        return office
    observed, _, expected, _ = np.array(list(plans.values())).T
    z = actuarial.buhlmann_straub(observed, expected, float(np.average(observed, weights=expected)))
    own = plans[code]
    return _beside_the_office(office, [own.observed], [own.deaths], z[[list(plans).index(code)]])


def _beside_the_office(
    office: Assumption, observed: Floats | list[float], volume: Floats | list[float], z: Floats
) -> Assumption:
    """The office's value is the plan's prior, so that the published blend still adds up."""
    value = actuarial.blend(observed, z, office.value)
    found = studied(replace(office, prior=office.value, credibility=()), value, observed, volume, z)
    return replace(found, pooled=True)


def _ratio(cells: pd.DataFrame) -> _Ratio:
    """By amount, or by count where there are no amounts."""
    names = ("deaths", "completed", "claims", "exposure", "amount", "squared")
    deaths, completed, claims, count, amount, squared = (cells[n].to_numpy().sum() for n in names)
    if amount > 0:
        expected = amount**2 / squared
        return _Ratio(claims / amount, deaths, expected, min(1.0, expected / count))
    return _Ratio(completed / count if count > 0 else np.nan, deaths, count, 1.0)
