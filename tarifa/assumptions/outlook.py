"""The inflation and mortality improvement that a company expects, by year from now."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tarifa.plans.basis import INDEXED_UNIT, Assumption, Basis, graded
from tarifa.settings import Company, Plan

_LONG_RUN = 10
"""The years of the price index whose mean is the default long-term inflation."""


def expected_inflation(company: Company, by_year: Mapping[int, float]) -> Assumption | None:
    """That of the reporting currency. `by_year` is the price index's, December on December."""
    settings, past = company.assumptions, [by_year[year] for year in sorted(by_year)]
    today, long_term = settings.inflation, settings.long_term_inflation
    if today is not None or (not past and long_term is not None):
        ends = [rate for rate in (today, long_term) if rate is not None]
        path = graded(ends[0], ends[-1], settings.grading_years)
        return Assumption(path, "override", reason=settings.reason)
    if not past:
        return None
    if long_term is None:
        long_term = float(np.expm1(np.log1p(past[-_LONG_RUN:]).mean())) if past[1:] else past[0]
    path = graded(past[-1], long_term, settings.grading_years)
    return Assumption(path, "study", observed=(past[-1],), volume=(1.0,), credibility=(1.0,))


def outlook(company: Company, plan: Plan, prior: Basis, by_year: Mapping[int, float]) -> Basis:
    """What replaces the prior's."""
    settings, found = company.assumptions, {}
    if plan.currency != INDEXED_UNIT and (inflation := expected_inflation(company, by_year)):
        old = prior["inflation"]
        found["inflation"] = replace(inflation, prior=old.prior, is_default=old.is_default)
    if settings.improvement and plan.coverage == "death":
        found["improvement"] = Assumption(settings.improvement, "override", reason=settings.reason)
    return found
