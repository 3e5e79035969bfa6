"""The sufficiency factor of each group of like plans."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from math import fsum
from typing import Any, get_args

import numpy as np

from tarifa import actuarial
from tarifa.load import inputs
from tarifa.load.claims_coverage import covered_from
from tarifa.load.missing_inputs import NO_PLANS, no_valuation
from tarifa.messages import listed, said, tr
from tarifa.settings import Company
from tarifa.studies.inflation import inflation_by_year
from tarifa.warehouse.build import Build, SkipStep

from . import tables as adequacy
from .tables import SUFFICIENCY, SUFFICIENCY_RESERVES

_YEARS = 5
_CLAIMS = f"""
    select plan, year, coalesce(age, -1) as age, amount from {adequacy.CLAIM_CELLS}
    where year is not null"""
_LIKENESS = {
    "kind",
    "coverage",
    "currency",
    "benefit",
    "table",
    "mortality_multiplier",
    "classes",
    "interest",
}


def write_sufficiency(build: Build) -> None:
    with build.step(SUFFICIENCY):
        _write_factors(build)
    with build.step(SUFFICIENCY_RESERVES):
        if reason := no_valuation(build):
            raise SkipStep(reason)
        build.append(SUFFICIENCY_RESERVES, list(_adjusted(build)))


def _adjusted(build: Build) -> Iterator[dict[str, Any]]:
    company = build.company
    factors = {
        row["plan_group"]: row["factor"]
        for row in build.records(f"from {SUFFICIENCY} where chosen")
    }
    groups = {code: "+".join(codes) for codes in like_plans(company) for code in codes}
    scope, untested = company.adequacy.sufficiency_applies_to, []
    held = (
        f"select plan, total(booked_reserve) from {adequacy.IN_FORCE_CELLS} group by 1 order by 1"
    )
    for code, reserve in build.connection.execute(held).fetchall():
        plan, factor = company.plans[code], factors.get(groups.get(code))
        applies = code in groups and (
            scope == "all" or (scope == "one_year" and plan.cover_ends[0] == 1)
        )
        added = 0.0 if not applies else None if factor is None else reserve * (factor - 1)
        untested += [code] * (added is None)
        yield {
            "plan": code,
            "plan_group": factor and groups[code],
            "applies": applies,
            "factor": factor,
            "adjusted_reserve": reserve + (added or 0.0),
            "sufficiency_reserve": added,
        }
    if untested:
        build.warn(
            SUFFICIENCY_RESERVES,
            tr(
                "{plans}: with no sufficiency factor, the reserve is not adjusted. To get a "
                "factor, add the data that the other warnings or audit.stages say it lacks.",
                plans=listed(untested),
            ),
        )


def _write_factors(build: Build) -> None:
    if not build.company.plans:
        raise SkipStep(str(NO_PLANS))
    if not build.count(inputs.CLAIMS):
        raise SkipStep(tr("there are no claims"))
    last = build.company.last_complete_year
    years = list(range(last - _YEARS + 1, last + 1))
    if (covered := covered_from(build)) and covered > date(years[0], 1, 1):
        raise SkipStep(
            tr(
                "the claims file covers reports from {covered}, and the factor needs every claim "
                "since the start of {year}",
                covered=covered,
                year=years[0],
            )
        )
    known = inflation_by_year(build)
    if absent := [str(year) for year in years if year not in known]:
        raise SkipStep(
            tr("the price index gives no inflation for {years}", years=", ".join(absent))
        )
    _warn_of_loose_claims(build, years)

    left_out, rows, inflation = defaultdict(list), [], {year: known[year] for year in years}
    groups = like_plans(build.company)
    claims = _by_group(build, groups, _CLAIMS)
    in_force = _by_group(build, groups, f"from {adequacy.IN_FORCE_CELLS} order by all")
    for codes, paid, held in zip(groups, claims, in_force, strict=True):
        try:
            found = _sufficiency(build.company, codes, paid, held, inflation)
        except actuarial.ActuarialError as error:
            left_out[said(error)].extend(codes)
        else:
            rows += _rows(build.company, codes, found)
    build.append(SUFFICIENCY, rows)
    reasons = [
        tr("{plans}: no sufficiency factor, as {cause}", plans=listed(codes), cause=cause)
        for cause, codes in left_out.items()
    ]
    if not build.count(SUFFICIENCY):
        raise SkipStep("; ".join(reasons) or tr("no plan has a death benefit"))
    for cause, codes in left_out.items():
        build.warn(
            SUFFICIENCY,
            tr(
                "{plans}: no sufficiency factor, as {cause}. Check that the files have their "
                "policies in force and their claims of the last five years.",
                cause=cause,
                plans=listed(codes),
            ),
        )


def like_plans(company: Company) -> list[list[str]]:
    groups = defaultdict(list)
    for code, plan in sorted(company.plans.items()):
        if plan.pays_on_death:
            groups[plan.model_dump_json(include=_LIKENESS)].append(code)
    return list(groups.values())


def _by_group(build: Build, groups: list[list[str]], query: str) -> list[list[dict[str, Any]]]:
    """The query's rows for each group's plans, in its order."""
    found: list[list[dict[str, Any]]] = [[] for _ in groups]
    of_plan = {code: rows for codes, rows in zip(groups, found, strict=True) for code in codes}
    for row in build.records(query):
        if row["plan"] in of_plan:
            of_plan[row["plan"]].append(row)
    return found


def _sufficiency(
    company: Company,
    codes: list[str],
    claims: list[dict[str, Any]],
    in_force: list[dict[str, Any]],
    inflation: dict[int, float],
) -> actuarial.Sufficiency:
    amounts = defaultdict(list)
    for row in claims:
        amounts[row["age"], row["year"]].append(row["amount"] or 0.0)
    ages = sorted({age for age, _ in amounts})
    by_age = [[fsum(amounts[age, year]) for year in inflation] for age in ages]
    setting = company.assumptions.inflation
    return actuarial.sufficiency(
        np.reshape(by_age, (len(ages), len(inflation))),
        inflation=list(inflation.values()),
        next_inflation=inflation[max(inflation)] if setting is None else setting,
        sum_assured=[row["death_benefit"] for row in in_force],
        death_rates=[row["death_rate"] for row in in_force],
        interest=company.plans[codes[0]].interest,
    )


def _rows(company: Company, codes: list[str], found: actuarial.Sufficiency) -> list[dict[str, Any]]:
    return [
        {
            "plan_group": "+".join(codes),
            "choice": choice,
            "chosen": choice == company.adequacy.sufficiency_choice,
            "projected_claims": found.projected_claims(choice).sum(),
            "risk_premium": found.risk_premium,
            "factor": found.factor(choice),
        }
        for choice in get_args(actuarial.SufficiencyChoice)
    ]


def _warn_of_loose_claims(build: Build, years: list[int]) -> None:
    query = f"""select total(amount) from {adequacy.CLAIM_CELLS}
        where plan is null and year between ? and ?"""
    if amount := build.scalar(query, years[0], years[-1]):
        build.warn(
            SUFFICIENCY,
            tr(
                "Claims of {amount:,.2f} name no policy or plan, and are left out of the factors. "
                "Give their policy_id or plan in the claims file.",
                amount=amount,
            ),
            at_stake=abs(amount),
        )
