"""What the office expects to happen."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ._arrays import ByYear, Floats, by_year, ratio
from ._contracts import Contract
from ._errors import Refusal
from ._tables import MortalityTable

ClaimInterest = Literal["simple", "compound", "continuous", "none"]
_CLAIM_INTERESTS = get_args(ClaimInterest)


@dataclass(frozen=True, eq=False, kw_only=True)
class Experience:
    """Lists are by policy year and run on with their last value, except `selection`, which is 1
    after its last. An array with two axes has a row per issue age."""

    table: MortalityTable
    interest: ByYear
    mortality_multiplier: float = 1.0
    selection: tuple[float, ...] = ()
    lapse: ByYear = 0.0
    paid_up_lapse: float = 0.0
    """The lapse rate from the last year of premiums on."""
    premium_expense: ByYear = 0.0
    """c: a share of the premium, commission included."""
    unit_expense: ByYear = 0.0
    """g: per unit of sum assured, for the whole cover."""
    claim_expense: ByYear = 0.0
    """Per unit of sum assured, on each death."""
    surrender_expense: ByYear = 0.0
    """Per unit of sum assured, on each lapse."""
    dividend: ByYear = 0.0
    """Per unit of sum assured, to those alive at the end of the year."""
    dividend_on_death: bool = False
    """Whether a death is paid 13/24 of the year's dividend."""
    premium_refund: bool = False
    """Whether a death is refunded 11/24 of the year's premium."""
    claim_interest: ClaimInterest = "simple"
    """From a claim to the year's end: 1 + i/2, sqrt(1 + i), i / delta, or none."""
    policy_fee: float = 0.0
    """Per unit of sum assured: received whole with each year's premium."""

    def __post_init__(self) -> None:
        if self.claim_interest not in _CLAIM_INTERESTS:
            raise Refusal("unknown claim interest {name!r}", name=self.claim_interest)
        if not (np.asarray(self.interest) > -1).all():
            raise Refusal("interest must be above -100%", argument="interest")

    @property
    def refund_share(self) -> float:
        return 11 / 24 * self.premium_refund

    @property
    def dividend_share_on_death(self) -> float:
        return 13 / 24 * self.dividend_on_death

    def decrements(self, contract: Contract) -> tuple[Floats, Floats]:
        """q and w by policy year. Nobody lapses in the last year, and q + w never passes 1."""
        years = contract.years
        selection = by_year((*self.selection, 1.0), years)
        deaths = contract.death_rates(self.table, selection * self.mortality_multiplier)
        lapses = np.where(contract._owes_premium, by_year(self.lapse, years), self.paid_up_lapse)
        return deaths, np.minimum(lapses * contract._goes_on, 1 - deaths)

    def claim_growth(self, years: int) -> Floats:
        """By policy year: what 1 paid on a death comes to by the year's end."""
        i = by_year(self.interest, years)
        if self.claim_interest == "simple":
            return 1 + i / 2
        if self.claim_interest == "compound":
            return np.sqrt(1 + i)
        if self.claim_interest == "continuous":
            return ratio(i, np.log1p(i), otherwise=1.0)
        return np.ones_like(i)
