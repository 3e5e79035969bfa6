"""The company's own mortality tables, graduated from its assured lives."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.settings.studies import OWN_TABLES, Study


@dataclass(frozen=True)
class OwnTables:
    tables: dict[str, actuarial.MortalityTable]
    """The expected table stands in for any that the data cannot give."""
    graduations: dict[str, actuarial.Graduation]
    first_policy_year: int | None = None


def graduate(lives: pd.DataFrame, study: Study, reference: actuarial.MortalityTable) -> OwnTables:
    """From the years past selection, or from all years if those have too few deaths."""
    lives = lives.assign(
        age=lives["issue_age"] + lives["policy_year"] - 1,
        exposure=lives["exposure"] * (1 + lives["extra_mortality"]),
    )
    lives = lives[
        ~lives["annuitant"] & lives["age"].between(reference.first_age, reference.last_age)
    ]
    for first_year in (study.select_years + 1, 1):
        sums = ["deaths", "completed", "exposure"]
        by_age = lives[lives["policy_year"] >= first_year].groupby("age")[sums].sum()
        if by_age["deaths"].sum() >= study.fewest_deaths and np.count_nonzero(by_age["deaths"]) > 3:
            ages = np.arange(by_age.index.min(), by_age.index.max() + 1)
            by_age = by_age.reindex(ages, fill_value=0)
            data = ages, by_age["completed"], by_age["exposure"]
            fits = actuarial.whittaker_henderson(*data, study.smoothing), actuarial.makeham(*data)
            found = dict(zip(OWN_TABLES, fits, strict=True))
            return OwnTables(
                {n: fit.table(reference, n) for n, fit in found.items()}, found, first_year
            )
    return OwnTables({name: replace(reference.ultimate(), name=name) for name in OWN_TABLES}, {})
