"""The deaths and lapses of one period, by cell."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import TypeVar, cast

import numpy as np
import pandas as pd

from tarifa.actuarial import ActuarialError, MortalityTable
from tarifa.errors import DataError
from tarifa.load.context import PLANS
from tarifa.load.mortality_tables import mortality_tables
from tarifa.messages import said, tr
from tarifa.plans.basis import Assumption
from tarifa.plans.product import Floats
from tarifa.plans.risk_classes import RiskClass, Tables, rated, risk_classes
from tarifa.settings import Classes, Company
from tarifa.settings.studies import OWN_TABLES
from tarifa.warehouse.build import Build

from .graduation import OwnTables, graduate
from .tables import CELLS, EXIT_CAUSES

_Result = TypeVar("_Result")

# Short-term cover says nothing of the lives, or the holders, of the plans that are projected.
_LONG_TERM = (
    f"""(select * from {CELLS} anti join (from {PLANS} where kind = 'short_term') using (plan))"""
)
_LIVES = f"""
    select plan, sex, smoker, issue_age, policy_year,
        coalesce(extra_mortality, 0) as extra_mortality,
        coalesce(list_contains($2::varchar[], plan), false) as annuitant,
        total(mortality_exposure) as exposure, sum(deaths) as deaths,
        total(completed_deaths) as completed, total(completed_squared) as completed_squared,
        coalesce(total(exposure_amount), 0) as amount,
        coalesce(total(completed_amount), 0) as claims,
        coalesce(total(exposure_amount_squared / 2 ** 20) * 2 ** 20, 0) as squared
    from {_LONG_TERM} where period = $1 and covers_death and issue_age is not null
    and not exists (from {EXIT_CAUSES} where not deaths_are_known)
    and mortality_exposure > 0 group by all order by all"""
_LAPSES = f"""
    select plan, policy_year, total(lapse_exposure) as exposure, sum(net_lapses) as lapses
    from {_LONG_TERM} where period = ? and complete_year and owes_premium
    and not exists (from {EXIT_CAUSES} where not lapses_are_known)
    group by all having exposure > 0 order by all"""
# No policy is surrendered in its last year of cover, so that year would only dilute the rate.
_SURRENDERS = f"""
    select plan, total(lapse_exposure) as exposure, sum(net_lapses) as lapses
    from {_LONG_TERM} left join (select plan, term, to_age from {PLANS}) using (plan)
    where period = ? and complete_year and not owes_premium
    and coalesce(policy_year < term, issue_age + policy_year < to_age, true)
    and not exists (from {EXIT_CAUSES} where not lapses_are_known)
    group by all having exposure > 0 order by all"""
_RIDERS = f"select plan from {CELLS} group by plan having bool_and(is_rider)"


@dataclass(frozen=True, eq=False)
class Observations:
    company: Company
    lives: pd.DataFrame
    """Those with an age. `claims` and `completed` include the deaths not yet reported."""
    lapses: pd.DataFrame
    """Complete years after which another premium was due, net of reinstatements."""
    loaded_tables: Tables
    surrenders: pd.DataFrame
    """By plan: the same for the years after the last premium."""
    riders: frozenset[str] = frozenset()
    """The plans that were only ever sold on top of a basic cover."""
    _shared: dict[Hashable, object] = field(default_factory=dict)
    _compared: dict[object, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def read(cls, build: Build, period: str = "study") -> "Observations":
        """`period` is a row of `raw.periods`."""
        annuities = [code for code, plan in build.company.plans.items() if plan.is_annuity]
        lives, lapses = build.frame(_LIVES, period, annuities), build.frame(_LAPSES, period)
        tables, riders = mortality_tables(build.connection), frozenset(build.frame(_RIDERS)["plan"])
        return cls(build.company, lives, lapses, tables, build.frame(_SURRENDERS, period), riders)

    @classmethod
    def none(cls, company: Company, tables: Tables) -> "Observations":
        """For a later stage, which needs the priors alone. `tables` has the company's own."""
        return cls(company, pd.DataFrame(), pd.DataFrame(), tables, pd.DataFrame())

    def once(self, key: Hashable, work: Callable[[], _Result]) -> _Result:
        """What all plans share is worked out for the first that asks."""
        if key not in self._shared:
            self._shared[key] = work()
        return cast(_Result, self._shared[key])

    @cached_property
    def own_tables(self) -> OwnTables:
        study = self.company.study
        return graduate(self.lives, study, self.loaded_tables[study.expected_table])

    @cached_property
    def tables(self) -> Tables:
        """With the company's own, if the settings name either."""
        named = (
            set(self.company.named_tables().values()) & set(OWN_TABLES) - self.loaded_tables.keys()
        )
        return {**self.loaded_tables, **(self.own_tables.tables if named else {})}

    def rates(self, cells: pd.DataFrame, mortality: Assumption) -> Floats:
        """On the assumption's table and classes and each life's rating, before its level, or
        NaN."""
        classes, found = mortality.classes or Classes(), np.full(len(cells), np.nan)
        ages, years = (
            cells[name].to_numpy(dtype=float, na_value=np.nan)
            for name in ("issue_age", "policy_year")
        )
        told_apart = compress(RiskClass._fields, (classes.by_sex, classes.by_smoker))
        labels = {name: cells[name].to_numpy(dtype=object, na_value="") for name in told_apart}
        for risk in risk_classes(classes.by_sex, classes.by_smoker):
            table, multiplier = rated(self.tables, str(mortality.mortality_table), classes, risk)
            chosen = ~np.isnan(ages)
            for name, values in labels.items():
                chosen &= values == getattr(risk, name)
            found[chosen] = _cell_rates(table, ages[chosen], years[chosen], multiplier)
        found *= 1 + cells["extra_mortality"].to_numpy(dtype=float)
        return found.clip(max=1.0)

    def compared(self, mortality: Assumption, annuitants: bool) -> pd.DataFrame:
        """By plan and policy year, with `exposure`, `amount` and `squared` times the table's rate.

        Lives with no rate are left out, and so are those that it gives as certain to die.
        """
        key = (mortality.mortality_table, mortality.classes, annuitants)
        if key not in self._compared:
            lives = self.lives[self.lives["annuitant"] == annuitants]
            q = self.rates(lives, mortality)
            lives = lives.assign(**{c: lives[c] * q for c in ("exposure", "amount", "squared")})
            cells = lives[(q > 0) & (q < 1)].groupby(["plan", "policy_year"], dropna=False)
            sums = ["deaths", "completed", "claims", "exposure", "amount", "squared"]
            self._compared[key] = cells[sums].sum().reset_index()
        return self._compared[key]


def _cell_rates(
    table: MortalityTable, ages: Floats, policy_years: Floats, multiplier: float = 1.0
) -> Floats:
    """q for each pair of issue age and policy year; NaN where the table has none."""
    years = policy_years.astype(np.int64)
    distinct, rows = np.unique(ages.astype(np.int64), return_inverse=True)
    rates: Floats = table.rates(distinct, int(years.max(initial=1)), multiplier)[rows, years - 1]
    try:
        table.refuse_gaps(distinct[rows], years, np.isnan(rates))
    except ActuarialError as error:
        raise DataError(
            tr("The mortality study cannot be made: {cause}.", cause=said(error))
        ) from None
    return rates
