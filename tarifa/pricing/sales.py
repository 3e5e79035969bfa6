"""The cohort ledgers and model offices that the plans ask for."""

from collections.abc import Iterator

import numpy as np

from tarifa.plans.arrow_rows import Rows, arrays, batches, by_year, rows
from tarifa.settings.selling import CohortLedger, ModelOffice
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table

from . import sales_projections as sales
from .priced_plans import PricedPlans
from .pricer import Pricer
from .tables import LEDGER, OFFICE, OFFICE_COHORTS


def write_sales(build: Build) -> None:
    with build.step(LEDGER, OFFICE_COHORTS, OFFICE), batches(build.append) as add:
        priced = PricedPlans.read(build)
        for code, plan in build.company.plans.items():
            for pricer in priced.of(code) if plan.cohort_ledger or plan.model_office else ():
                if plan.cohort_ledger:
                    add(LEDGER, _ledger(pricer, plan.cohort_ledger))
                for table, part in _office(pricer, plan.model_office) if plan.model_office else ():
                    add(table, part)


def _ledger(pricer: Pricer, settings: CohortLedger) -> Rows:
    kept = sales.chosen_ages(pricer.product, "cohort_ledger", settings.ages)
    columns = {
        name: values * (1 if name in ("policies", "profit_share") else 1000)
        for name, values in arrays(sales.ledger(pricer, settings)).items()
    }
    return by_year(pricer.product, columns, kept[:, None])


def _office(pricer: Pricer, settings: ModelOffice) -> Iterator[tuple[Table, Rows]]:
    product, ages = pricer.product, pricer.product.contract.ages
    kept = sales.chosen_ages(product, "model_office", settings.ages)
    office = arrays(sales.office(pricer, settings))
    sold = np.triu(np.ones((settings.years, settings.years), dtype=bool))

    cells = positions, cohorts, years = np.nonzero(kept[:, None, None] & sold)
    amounts = {name: values[cells] for name, values in office.items()}
    key = {"cohort": cohorts + 1, "calendar_year": years + 1}
    yield (OFFICE_COHORTS, rows(product, ages[positions], key | amounts))

    positions, years = np.nonzero(kept[:, None] & sold[0])
    totals = {name: values.sum(axis=1)[positions, years] for name, values in office.items()}
    yield (OFFICE, rows(product, ages[positions], {"calendar_year": years + 1} | totals))
