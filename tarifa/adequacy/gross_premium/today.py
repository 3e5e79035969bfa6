"""What this close values each plan on, read once for all of them."""

from collections.abc import Collection
from dataclasses import dataclass, field

from tarifa.assumptions.approved_plans import ApprovedPlan, approved_plans
from tarifa.assumptions.basis_rows import read_bases
from tarifa.assumptions.finances import Finances
from tarifa.assumptions.outlook import expected_inflation
from tarifa.assumptions.proposal import Proposal
from tarifa.load.approved_basis import stored_approval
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
from .outlook import Curve, Outlook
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
    approved: dict[str, ApprovedPlan] = field(default_factory=dict)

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
            approved_plans(stored_approval(build), company, company.as_of),
        )

    def book(self, code: str) -> PlanBook:
        return PlanBook(self.company, code, self.tables, self.tariffs, self.proposals[code])

    def outlook(self, code: str, currencies: Collection[str]) -> tuple[Outlook, list[str]]:
        """With those of the currencies that have no rate to discount at, but the technical one."""
        proposal, basis, plan = self.proposals[code], self.bases[code], self.company.plans[code]
        inflation = basis["inflation"].value
        if plan.currency == INDEXED_UNIT and code in self.approved:
            inflation = self.approved[code].reporting_rates("inflation")
        elif plan.currency == INDEXED_UNIT:
            expected = expected_inflation(self.company, proposal.finances.inflation)
            inflation = expected.value if expected else (0.0,)
        curves, unstated = plan_curves(proposal, basis, self.stated_rates, currencies, inflation)
        if code in self.approved and plan.kind != "variable_life":
            curves |= self._approved_curves(code)
        cost_rate = proposal.finances.exchange_rates.of(plan)
        return Outlook(basis, curves, self.exchange_rates, inflation, cost_rate), unstated

    def _approved_curves(self, code: str) -> dict[str, Curve]:
        """Those that would otherwise follow today's settings and yields."""
        approved, home = self.approved[code], self.company.currency
        own, rates = self.company.plans[code].currency or home, self.bases[code]["interest"].value
        by_policy_year = len(rates) > 1 and not approved.is_graded("best_estimate")
        curves = {own: Curve(rates, by_policy_year)}
        if own not in (home, INDEXED_UNIT):
            earned = approved.reporting_rates("interest")
            curves[home] = Curve(earned) if earned else curves[own]
        return {name: curve for name, curve in curves.items() if name not in self.stated_rates}
