"""The company's own mortality tables, and how well they fit."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.load.missing_inputs import NO_POLICIES, has_policies
from tarifa.messages import Later, joined, tr
from tarifa.warehouse.build import Build, SkipStep

from .observations import Observations
from .statistics_tables import GRADUATION_FIT, OWN_TABLES

_TESTS_OF_FIT = {
    "chi_square": Later("the chi-square test"),
    "signs": Later("the signs test"),
    "runs": Later("the runs test"),
}


def write_own_tables(build: Build) -> None:
    with build.step(OWN_TABLES, GRADUATION_FIT):
        study, own = build.company.study, Observations.read(build).own_tables
        used = sorted(own.tables.keys() & build.company.named_tables().values())
        thin = tr(
            "a graduation needs {deaths} deaths, at four known ages or more",
            deaths=study.fewest_deaths,
        )
        if not own.graduations and not used:
            raise SkipStep(thin if has_policies(build) else str(NO_POLICIES))
        if not own.graduations:
            build.warn(
                OWN_TABLES,
                tr(
                    "{table} stands in for {own}, as the company's data are not enough for a table "
                    "of its own: {need}. Name a published table instead, or study more years with "
                    "study.years.",
                    table=study.expected_table,
                    own=joined(used),
                    need=thin,
                ),
            )
        for name, table in own.tables.items():
            rows = pd.DataFrame({"age": table.first_age + np.arange(table.qx.size), "qx": table.qx})
            if fit := own.graduations.get(name):
                rows = rows.merge(_crude(fit, study.confidence), how="left")
                results = list(_fit(fit, study.confidence))
                results.append({"statistic": "first_policy_year", "value": own.first_policy_year})
                build.append(GRADUATION_FIT, [row | {"mortality_table": name} for row in results])
                failed = [row["statistic"] for row in results if row.get("passed") is False]
                if failed and name in used:
                    build.warn(
                        OWN_TABLES,
                        tr(
                            "The table {table} fits the company's deaths poorly: it fails {tests}. "
                            "Compare it with the crude rates in studies.own_tables, and name "
                            "another table if the gaps matter.",
                            table=name,
                            tests=joined(_TESTS_OF_FIT[test] for test in failed),
                        ),
                    )
            build.append(OWN_TABLES, rows.assign(mortality_table=name))


def _crude(fit: actuarial.Graduation, confidence: float) -> pd.DataFrame:
    low, high = actuarial.poisson_interval(fit.deaths, fit.exposure, confidence)
    rows = pd.DataFrame({"age": fit.ages, "exposure": fit.exposure, "deaths": fit.deaths})
    crude = rows["deaths"] / rows["exposure"]
    return rows.assign(crude_rate=crude, crude_low=low, crude_high=np.minimum(high, 1))


def _fit(fit: actuarial.Graduation, confidence: float) -> Iterator[dict[str, Any]]:
    for name, test in actuarial.goodness_of_fit(fit).items():
        passed = None if np.isnan(test.p_value) else test.p_value >= 1 - confidence
        yield {
            "statistic": name,
            "value": test.statistic,
            "p_value": test.p_value,
            "passed": passed,
        }
    for name, value in {**fit.parameters, "degrees_of_freedom": fit.degrees_of_freedom}.items():
        yield {"statistic": name, "value": value}
