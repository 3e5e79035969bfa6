"""A contract as vectors by policy year, and the level plans that fill them."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Flags, Floats, Ints, within
from ._errors import ActuarialError
from ._tables import MortalityTable

LevelKind = Literal["term", "whole_life", "endowment", "pure_endowment"]


@dataclass(frozen=True, eq=False)
class Contract:
    """One plan at several issue ages. Every value is a calculation over these vectors."""

    ages: Ints
    """x: the issue age of each row."""
    cover_years: Ints
    """n, for each row."""
    premium_years: Ints
    """m, for each row."""
    death_benefit: Floats
    """S, by policy year."""
    survival_benefit: Floats
    """E, paid at anniversaries 0 to n."""
    premium_pattern: Floats
    """H, by policy year: the multiple of the premium due at its start."""
    lifelong: bool = False
    """Whether the cover runs to the end of the mortality table."""

    @property
    def years(self) -> int:
        """The longest cover, and so the number of columns by policy year."""
        return int(self.death_benefit.shape[1])

    @property
    def in_cover(self) -> Flags:
        return within(self.cover_years, self.years)

    def death_rates(self, table: MortalityTable, multiplier: ArrayLike = 1.0) -> Floats:
        """q by policy year. Lifelong cover closes a table that ends below 1."""
        rates = (table.closed() if self.lifelong else table).rates(
            self.ages, self.years, multiplier
        )
        past_table = self.ages + (1 if self.lifelong else self.cover_years) > table.last_age + 1
        missing = (np.isnan(rates) & self.in_cover).any(axis=1) | past_table
        if missing.any():
            row = int(missing.argmax())
            raise ActuarialError(
                f"{self.cover_years[row]} years of cover from age {self.ages[row]} do not fit "
                f"{table.name}, which runs from age {table.first_age} to {table.last_age}"
            )
        return np.where(self.in_cover, rates, 0.0)


def level_contract(
    kind: LevelKind,
    ages: ArrayLike,
    *,
    term: ArrayLike | None = None,
    premium_term: ArrayLike | None = None,
    table: MortalityTable | None = None,
) -> Contract:
    """A level benefit for a level premium.

    `term` and `premium_term` are years, one number or one for each age; premiums run for the
    whole cover by default. Whole life has no term: it runs to the last age of `table`.
    """
    if kind not in get_args(LevelKind):
        raise ActuarialError(f"unknown kind of plan {kind!r}")
    issue_ages = np.atleast_1d(np.asarray(ages, dtype=np.int64))
    if kind == "whole_life":
        if table is None or term is not None:
            raise ActuarialError("whole life takes a table and no term")
        term = table.last_age + 1 - issue_ages
    elif term is None:
        raise ActuarialError(f"a plan of kind {kind} needs a term")
    cover = np.full(issue_ages.shape, term, dtype=np.int64)
    paying = np.full(issue_ages.shape, term if premium_term is None else premium_term, np.int64)
    for wrong, fault in [
        (cover < 1, "there is no year of cover"),
        (paying < 1, "there is no year of premiums"),
        (paying > cover, "the premiums outlast the cover"),
    ]:
        if wrong.any():
            raise ActuarialError(f"{fault} at age {issue_ages[wrong.argmax()]}")

    years = int(cover.max())
    matures = kind in ("endowment", "pure_endowment")
    return Contract(
        ages=issue_ages,
        cover_years=cover,
        premium_years=paying,
        death_benefit=np.where(within(cover, years), float(kind != "pure_endowment"), 0.0),
        survival_benefit=(np.arange(years + 1) == cover[:, None]) * float(matures),
        premium_pattern=within(paying, years).astype(np.float64),
        lifelong=kind == "whole_life",
    )
