"""Rates and A/E, with their intervals, cut one way at a time.

NumPy gives each basis's rate by cell, and SQL adds the cells up.
"""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.plans.basis import Assumption, as_priced
from tarifa.plans.product import Floats
from tarifa.settings.studies import Study
from tarifa.warehouse.build import Build, SkipStep
from tarifa.warehouse.sql import literal

from .observations import Observations
from .statistics_tables import LAPSE_SUMMARY, MORTALITY_SUMMARY
from .tables import CELLS
from .warnings import no_exposure

_STUDIED = f"""(select * replace (coalesce(extra_mortality, 0) as extra_mortality) from {CELLS}
    where period = 'study')"""
_LIVES = f"(from {_STUDIED} where covers_death and mortality_exposure > 0)"  # english
_YEARS = f"""(from {_STUDIED}
    where complete_year and lapse_exposure > 0 and is_paid_up is not true)"""  # english
_LIFE = ("plan", "sex", "smoker", "issue_age", "policy_year", "extra_mortality")
_YEAR = ("plan", "policy_year", "owes_premium")

_MEASURES = {
    column.name: (
        f"sum({column.name})::bigint as {column.name}"
        if column.type != "DOUBLE"
        else f"total({column.name} / 2 ** 20) * 2 ** 20 as {column.name}"
        if column.name.endswith("amount_squared")
        else f"total({column.name}) as {column.name}"
    )
    for column in CELLS.columns
    if column.type in ("DOUBLE", "BIGINT") and column.name not in _LIFE
}
_MORTALITY_SUMS = """basis, total(mortality_exposure) as exposure, sum(deaths) as deaths,
    total(completed_deaths) as completed_deaths, total(completed_squared) as completed_squared,
    total(exposure_amount) as exposure_amount, total(completed_amount) as completed_amount,
    total(exposure_amount_squared / 2 ** 20) * 2 ** 20 as squared,
    sum(deaths) filter (rated) as rated_reports,
    total(if(rated, completed_deaths, null)) as compared_deaths,
    total(if(rated, completed_amount, null)) as compared_amount,
    total(rate * mortality_exposure) as expected_deaths,
    total(rate * exposure_amount) as expected_amount,
    total(rate * exposure_amount_squared / 2 ** 20) * 2 ** 20 as expected_squared"""
_LAPSE_SUMS = """total(lapse_exposure) as exposure, sum(lapses) as lapses,
    sum(net_lapses) as net_lapses, total(lapse_exposure_amount) as exposure_amount,
    total(net_lapse_amount) as net_lapse_amount,
    total(lapse_exposure_amount_squared / 2 ** 20) * 2 ** 20 as squared,
    sum(net_lapses) filter (rated) as compared,
    total(if(rated, lapse_exposure, null)) as compared_exposure,
    total(if(rated, net_lapse_amount, null)) as compared_amount,
    total(if(rated, lapse_exposure_amount, null)) as compared_exposure_amount,
    total(rate * lapse_exposure) as expected_lapses,
    total(rate * lapse_exposure_amount) as expected_amount"""


def write_summaries(build: Build) -> None:
    with build.step(MORTALITY_SUMMARY, LAPSE_SUMMARY):
        if not build.count(CELLS):
            raise SkipStep(no_exposure(build))
        study, full = build.company.study, build.company.assumptions.full_credibility
        priced = {
            code: as_priced(build.company, plan) for code, plan in build.company.plans.items()
        }

        cuts = _cuts(study, age="issue_age + policy_year - 1", year="calendar_year")
        sums = _summed(build, _LIVES, _death_rates(build, priced), _LIFE, cuts, _MORTALITY_SUMS)
        rows = sums.assign(**_mortality(sums, study.confidence, full))
        build.append(MORTALITY_SUMMARY, rows[MORTALITY_SUMMARY.column_names])

        cuts = _cuts(study, age="issue_age", year="closing_year")
        sums = _summed(build, _YEARS, _lapse_rates(build, priced), _YEAR, cuts, _LAPSE_SUMS)
        rows = sums.assign(**_lapse(sums, study.confidence, full))
        build.append(LAPSE_SUMMARY, rows[LAPSE_SUMMARY.column_names])


def _death_rates(build: Build, priced: Mapping[str, Mapping[str, Assumption]]) -> pd.DataFrame:
    study, observed = build.company.study, Observations.read(build)
    cells = build.frame(f"select distinct {', '.join(_LIFE)} from {_LIVES}")
    bases = {
        name: observed.rates(cells, Assumption((), mortality_table=name))
        for name in (study.expected_table, *study.other_tables)
    }
    if priced:
        bases["pricing"] = np.full(len(cells), np.nan)
        for code, lives in cells[cells["plan"].isin(priced)].groupby("plan"):
            basis, years = priced[str(code)], lives["policy_year"].to_numpy()
            level = basis["mortality"].value[0] * basis["selection"].by_year(years.max())[years - 1]
            bases["pricing"][lives.index] = np.minimum(
                observed.rates(lives, basis["mortality"]) * level, 1
            )
    return pd.concat([cells.assign(basis=name, rate=rates) for name, rates in bases.items()])


def _lapse_rates(build: Build, priced: Mapping[str, Mapping[str, Assumption]]) -> pd.DataFrame:
    cells = build.frame(f"select distinct {', '.join(_YEAR)} from {_YEARS}").assign(rate=np.nan)
    for code, rows in cells[cells["plan"].isin(priced)].groupby("plan"):
        basis, years = priced[str(code)], rows["policy_year"].to_numpy()
        paying = basis["lapse"].by_year(years.max())[years - 1]
        cells.loc[rows.index, "rate"] = np.where(
            rows["owes_premium"], paying, basis["paid_up_lapse"].value[0]
        )
    return cells


def _cuts(study: Study, *, age: str, year: str) -> dict[str, tuple[str, str]]:
    """For each dimension, the SQL of its levels and of their order."""
    first = f"(({age}) // {study.age_band} * {study.age_band})"
    columns = {
        "plan": "plan",
        "policy_year": "policy_year",
        "sex": "sex",
        "smoker": "smoker",
        "year": year,
    }
    columns |= {name: f"dimension_{n}" for n, name in enumerate(study.dimensions, start=1)}
    return {name: (column, column) for name, column in columns.items()} | {
        "total": ("'all'", "'all'"),
        "age_band": (f"{first} || '-' || ({first} + {study.age_band - 1})", first),
    }


def _summed(
    build: Build,
    cells: str,
    rates: pd.DataFrame,
    key: tuple[str, ...],
    cuts: Mapping[str, tuple[str, str]],
    sums: str,
) -> pd.DataFrame:
    """The cells are first added up to what each cut needs, which is far fewer rows."""
    life = list(dict.fromkeys([*key, *_LIFE]))
    matched = " and ".join(f"c.{name} is not distinct from r.{name}" for name in key)
    measures = ", ".join(
        added for name, added in _MEASURES.items() if re.search(rf"\b{name}\b", sums)
    )
    finer = {
        name: order if order in CELLS.column_names and order not in life else "1"
        for name, (_, order) in cuts.items()
    }
    # A column of text with no values comes back from pandas as numbers.
    text = [f"{name}::varchar as {name}" for name in key if name in ("plan", "sex", "smoker")]
    build.connection.register("rates", rates)
    found = []
    for column in dict.fromkeys(finer.values()):
        parts = [
            f"""select * exclude (rank), dense_rank() over (order by rank) as position from (
                select {literal(name)} as dimension, ({level})::varchar as level, {order} as rank,
                {sums} from joined group by all)"""
            for name, (level, order) in cuts.items()
            if finer[name] == column
        ]
        kept = ", ".join(life if column == "1" else [*key, column])
        query = f"""with joined as (
            select c.*, r.* exclude ({", ".join(key)}), rate is not null as rated
            from (select {kept}, {measures} from {cells} group by all) as c
            join (select * replace ({", ".join(text)}) from rates) as r on {matched}
        ) {" union all ".join(parts)}"""
        found.append(build.frame(query))
    build.connection.unregister("rates")
    return pd.concat(found, ignore_index=True)


def _mortality(sums: pd.DataFrame, confidence: float, full: float) -> dict[str, Floats]:
    # A grossed-up death stands for several, and varies as much as they would together.
    weight = (sums["completed_squared"] / sums["completed_deaths"]).fillna(1.0)
    size = sums["expected_squared"] / sums["expected_amount"]
    crude_size = sums["squared"] / sums["exposure_amount"]
    found: dict[str, Floats] = {}
    for name, actual, expected, each in [
        ("rate", "completed_deaths", "exposure", weight),
        ("amount_rate", "completed_amount", "exposure_amount", weight * crude_size),
        ("actual_to_expected", "compared_deaths", "expected_deaths", weight),
        ("amount_actual_to_expected", "compared_amount", "expected_amount", weight * size),
    ]:
        bounds = actuarial.poisson_interval(sums[actual], sums[expected], confidence, size=each)
        found |= _estimate(name, sums[actual], sums[expected], *bounds)
    evenness = np.minimum(sums["expected_amount"] / size / sums["expected_deaths"], 1.0)
    return found | {
        "credibility": actuarial.credibility(sums["rated_reports"].fillna(sums["deaths"]), full),
        "amount_credibility": actuarial.credibility(sums["rated_reports"] * evenness, full),
    }


def _lapse(sums: pd.DataFrame, confidence: float, full: float) -> dict[str, Floats]:
    size, one = sums["squared"] / sums["exposure_amount"], sums["exposure"] ** 0
    found: dict[str, Floats] = {}
    for name, actual, exposure, expected, each in [
        ("gross_rate", "lapses", "exposure", "exposure", one),
        ("rate", "net_lapses", "exposure", "exposure", one),
        ("amount_rate", "net_lapse_amount", "exposure_amount", "exposure_amount", size),
        ("actual_to_expected", "compared", "compared_exposure", "expected_lapses", one),
        (
            "amount_actual_to_expected",
            "compared_amount",
            "compared_exposure_amount",
            "expected_amount",
            size,
        ),
    ]:
        bounds = actuarial.binomial_interval(sums[actual], sums[exposure], confidence, size=each)
        scale = (sums[exposure] / sums[expected].replace(0, np.nan)).to_numpy()
        found |= _estimate(name, sums[actual], sums[expected], *(bound * scale for bound in bounds))
    evenness = np.minimum(sums["exposure_amount"] / size / sums["exposure"], 1.0)
    return found | {
        "credibility": actuarial.credibility(sums["net_lapses"], full),
        "amount_credibility": actuarial.credibility(sums["net_lapses"] * evenness, full),
    }


def _estimate(
    name: str, actual: pd.Series, expected: pd.Series, low: Floats, high: Floats
) -> dict[str, Floats]:
    value = (actual / expected.replace(0, np.nan)).to_numpy()
    return {name: value, f"{name}_low": low, f"{name}_high": high}
