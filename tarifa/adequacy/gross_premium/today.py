"""What this close values each plan on, read once for all of them."""

from collections.abc import Collection
from dataclasses import dataclass

from tarifa.assumptions.basis_rows import read_bases
from tarifa.assumptions.finances import Finances
from tarifa.assumptions.outlook import expected_inflation
from tarifa.assumptions.proposal import Proposal
from tarifa.load.inputs import CURVES, INDICES
from tarifa.load.mortality_tables import mortality_tables
from tarifa.plans.basis import INDEXED_UNIT, Basis
from tarifa.plans.product import Floats
from tarifa.plans.risk_classes import Tables
from tarifa.pricing.tariff_on_sale import Tariffs
from tarifa.settings import Company
from tarifa.studies.observations import Observations
from tarifa.studies.saved_tables import own_tables
from tarifa.warehouse.build import Build

from .discounting import plan_curves, stated_rates
from .outlook import Outlook
from .plan_blocks import PlanBook


@dataclass(frozen=True)
class Today:
    company: Company
    bases: dict[str, Basis]
    proposals: dict[str, Proposal]
    """For their priors and finances. They hold no deaths or lapses."""
    tables: Tables
    tariffs: Tariffs
    stated_rates: dict[str, Floats]
    exchange_rates: dict[str, float]

    @classmethod
    def read(cls, build: Build) -> "Today":
        company = build.company
        latest = (
            f"select upper(index_name), arg_max(value, date) from {INDICES} where date <= ? "
            f"group by 1"
        )
        tables = mortality_tables(build.connection) | own_tables(build.connection)
        observed, finances = Observations.none(company, tables), Finances.read(build)
        return cls(
            company,
            read_bases(build.connection, "best_estimate"),
            {code: Proposal(observed, finances, code) for code in company.plans},
            tables,
            Tariffs.read(build),
            stated_rates(company, build.frame(f"from {CURVES}")),
            dict(build.connection.execute(latest, [company.as_of]).fetchall())
            | {company.currency: 1.0},
        )

    def book(self, code: str) -> PlanBook:
        return PlanBook(self.company, code, self.tables, self.tariffs, self.proposals[code])

    def outlook(self, code: str, currencies: Collection[str]) -> tuple[Outlook, list[str]]:
        """With those of the currencies that have no rate to discount at, but the technical one."""
        proposal, basis, plan = self.proposals[code], self.bases[code], self.company.plans[code]
        inflation = basis["inflation"].value
        if plan.currency == INDEXED_UNIT:
            expected = expected_inflation(self.company, proposal.finances.inflation)
            inflation = expected.value if expected else (0.0,)
        curves, unstated = plan_curves(proposal, basis, self.stated_rates, currencies, inflation)
        cost_rate = proposal.finances.exchange_rates.of(plan)
        return Outlook(basis, curves, self.exchange_rates, inflation, cost_rate), unstated
