"""Risk classes, and the mortality that each is given."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from tarifa.actuarial import MortalityTable
from tarifa.errors import suggestion
from tarifa.messages import tr
from tarifa.settings import Classes, Plan, SettingError
from tarifa.settings.studies import OWN_TABLES

Tables = Mapping[str, MortalityTable]


class RiskClass(NamedTuple):
    """None stands for both."""

    sex: str | None = None
    smoker: str | None = None

    @property
    def label(self) -> str:
        """As the policies' SQL spells it."""
        return f"{self.sex or ''}/{self.smoker or ''}"


def risk_classes(by_sex: bool, by_smoker: bool) -> list[RiskClass]:
    sexes, habits = ("F", "M") if by_sex else (None,), ("no", "yes") if by_smoker else (None,)
    return [RiskClass(*pair) for pair in product(sexes, habits)]


def priced_by(plan: Plan) -> tuple[bool, bool]:
    """Whether the plan's premiums depend on sex, and on smoker status."""
    sections = [
        s.classes for s in (plan, plan.current, plan.best_estimate, plan.pricing) if s and s.classes
    ]
    return any(c.by_sex for c in sections), any(c.by_smoker for c in sections)


def rated(
    tables: Tables, name: str, classes: Classes, risk: RiskClass
) -> tuple[MortalityTable, float]:
    """The class's table, and the multiplier that it adds."""
    rating = classes.rating(*risk)
    return _set_back(tables[rating.table or name], rating.age_setback), rating.mortality_multiplier


_set_back = lru_cache(maxsize=64)(MortalityTable.set_back)


def check_table_names(named: Mapping[tuple[str | int, ...], str], loaded: list[str]) -> None:
    """A graduated table moves with each study, so it can be no plan's technical basis."""
    for key, name in named.items():
        fixed = key == ("study", "expected_table") or key[2:3] in [("table",), ("classes",)]
        if name in OWN_TABLES and (fixed or name in loaded):
            cause = tr(
                "{name} changes at each close. Save its rates in tables/, under another name",
                name=name,
            )
            raise SettingError(key, cause)
        if name not in (known := [*loaded, *OWN_TABLES]):
            raise SettingError(
                key,
                tr("there is no table '{name}'; {hint}", name=name, hint=suggestion(name, known)),
            )
