"""Each currency's value in the reporting currency, at the valuation date."""

from dataclasses import dataclass

from tarifa.messages import tr
from tarifa.settings import Company, Plan, SettingError
from tarifa.warehouse.build import Build

from .context import SETTINGS
from .inputs import INDICES

LATEST_RATES = f"""
    select upper(index_name) as unit, arg_max(value, date) as rate from {INDICES}, {SETTINGS}
    where date <= as_of and unit <> currency group by unit"""
"""However old. They serve to size a fault, and not to value a policy."""


@dataclass(frozen=True)
class ExchangeRates:
    company: Company
    rates: dict[str, float]
    """Of each series with a value in the month to the valuation date."""

    @classmethod
    def read(cls, build: Build) -> "ExchangeRates":
        query = f"""select upper(index_name), arg_max(value, date) from {INDICES}
            where date between $1 - 30 and $1 and value > 0 group by all"""
        rows = build.connection.execute(query, [build.company.as_of]).fetchall()
        return cls(build.company, dict(rows))

    def of(self, plan: Plan) -> float:
        if plan.currency is None or plan.currency == self.company.currency:
            return 1.0
        if plan.currency not in self.rates:
            cause = tr(
                "indices/ has no series of this name with a value in the month to {as_of}",
                as_of=self.company.as_of,
            )
            raise SettingError((*plan.key, "currency"), cause)
        return self.rates[plan.currency]
