"""`classes`: how a mortality table changes with sex and smoker status."""

from itertools import product
from typing import Annotated, Self

from pydantic import Field, model_validator

from tarifa.messages import tr

from .parsing import SettingError
from .values import Multiplier, Name, Section

_SEXES = {"M": "male", "F": "female"}
_HABITS = {"yes": "smoker", "no": "nonsmoker"}


class Rating(Section):
    table: Name | None = None
    mortality_multiplier: Multiplier = 1.0
    age_setback: Annotated[int, Field(ge=-30, le=30)] = 0


class Classes(Section):
    """Every entry that fits a life applies to it."""

    male: Rating | None = None
    female: Rating | None = None
    smoker: Rating | None = None
    nonsmoker: Rating | None = None
    male_smoker: Rating | None = None
    male_nonsmoker: Rating | None = None
    female_smoker: Rating | None = None
    female_nonsmoker: Rating | None = None

    @property
    def given(self) -> dict[str, Rating]:
        return {name: rating for name, rating in vars(self).items() if rating is not None}

    @property
    def by_sex(self) -> bool:
        return any("male" in name for name in self.given)

    @property
    def by_smoker(self) -> bool:
        return any("smoker" in name for name in self.given)

    @property
    def tables(self) -> dict[str, str]:
        return {name: rating.table for name, rating in self.given.items() if rating.table}

    def without_tables(self) -> "Classes":
        return Classes(**{n: r.model_copy(update={"table": None}) for n, r in self.given.items()})

    def rating(self, sex: str | None, smoker: str | None) -> Rating:
        """Multipliers multiply, setbacks add up, and the narrowest entry's table is used."""
        gender, habit = _SEXES.get(sex or ""), _HABITS.get(smoker or "")
        table, multiplier, setback = None, 1.0, 0
        for name in (gender, habit, f"{gender}_{habit}"):
            if entry := vars(self).get(name or ""):
                table = entry.table or table
                multiplier *= entry.mortality_multiplier
                setback += entry.age_setback
        return Rating.model_construct(
            table=table, mortality_multiplier=multiplier, age_setback=setback
        )

    @model_validator(mode="after")
    def _one_table_a_class(self) -> Self:
        for gender, habit in product(_SEXES.values(), _HABITS.values()):
            if {gender, habit} <= self.tables.keys() and f"{gender}_{habit}" not in self.tables:
                cause = tr(
                    "{sex} names a table too. Name the one to use under {entry}",
                    sex=gender,
                    entry=f"{gender}_{habit}",
                )
                raise SettingError([habit, "table"], cause)
        return self
