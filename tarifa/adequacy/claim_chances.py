"""The claims that the technical tables give for the lives studied, and how far chance moves
them."""

from typing import NamedTuple

import pandas as pd

from tarifa.load import context
from tarifa.reserves.factor_tables import FACTORS
from tarifa.studies.tables import CELLS
from tarifa.warehouse.build import Build

# A renewable plan's factors start again at each renewal. Those on a policy's own term serve only
# where the plan's term has run out.
_EXPOSED = f"""
    with rates as (
        select plan, coalesce(sex, '') as sex, coalesce(smoker, '') as smoker, age, policy_year,
            death_rate, death_benefit / 1000 as benefit
        from {FACTORS} where death_rate < 1
        qualify row_number() over (partition by plan, sex, smoker, age, policy_year
            order by own_term nulls first, own_premium_term nulls first) = 1
    ), cells as (
        select c.*, if(by_sex, sex, '') as rated_sex, if(by_smoker, smoker, '') as rated_smoker,
            if(kind = 'renewable_term',
                (policy_year - 1) // coalesce(term, 1) * coalesce(term, 1), 0) as renewed_after
        from {CELLS} as c join {context.PLANS} using (plan)
        where period = 'study' and (covers_death or coverage <> 'death') and exposure_amount > 0
    ), rated as (
        select c.*, benefit, exposure_amount_squared / exposure_amount * benefit as size,
            if(death_rate is null, null, least(death_rate * (1 + coalesce(extra_mortality, 0)), 1))
                * exposure_amount * benefit as premium
        from cells as c left join rates as r on c.plan = r.plan and rated_sex = r.sex
            and rated_smoker = r.smoker and issue_age + renewed_after = r.age
            and c.policy_year - renewed_after = r.policy_year
    )
    select plan, calendar_year as year, coalesce(total(premium), 0) as mean,
        coalesce(sum(premium * size order by premium, size), 0) as variance,
        coalesce(sum(premium * size * size order by premium, size), 0) as third,
        coalesce(total(death_amount * benefit), 0) as claims,
        coalesce(sum(deaths) filter (benefit > 0), 0)::double as deaths,
        sum(deaths)::double as all_deaths, total(exposure_amount) as exposed,
        total(if(benefit is null, exposure_amount, 0)) as unrated
    from rated group by all order by all"""


class Moments(NamedTuple):
    """The first three cumulants of a total of claims. Those of separate lives add up."""

    mean: float
    variance: float
    third: float

    def chance_of(self, claims: float) -> float:
        """That of a total at least this high, on a shifted Poisson with the same three moments.

        It is exact for equal sums, where a normal curve would call one early death impossible.
        """
        from scipy.special import gammainc  # slow to import

        size = self.third / self.variance
        expected_count = self.variance / size**2
        count = expected_count + (claims - self.mean) / size
        return float(gammainc(count, expected_count)) if count > 0 and claims > 0 else 1.0


MOMENTS = list(Moments._fields)


def exposed_amounts(build: Build) -> pd.DataFrame:
    """By plan and calendar year: `MOMENTS` on the technical rates, and the deaths of those lives.

    Lives with no rate count only in `all_deaths`, `exposed` and `unrated`.
    """
    return build.frame(_EXPOSED)
