"""The cohort ledgers and model offices that the plans ask for."""

import numpy as np
import pyarrow as pa

from tarifa.plans.arrow_rows import arrays, by_year, rows
from tarifa.settings.selling import CohortLedger, ModelOffice
from tarifa.warehouse.build import Build

from . import sales_projections as sales
from .priced_plans import pricers
from .pricer import Pricer
from .tables import LEDGER, OFFICE, OFFICE_COHORTS


def write_sales(build: Build) -> None:
    with build.step(LEDGER, OFFICE_COHORTS, OFFICE):
        for pricer in pricers(build)[0]:
            plan = pricer.product.plan
            if plan.cohort_ledger:
                build.append(LEDGER, _ledger(pricer, plan.cohort_ledger))
            if plan.model_office:
                _write_office(build, pricer, plan.model_office)


def _ledger(pricer: Pricer, settings: CohortLedger) -> pa.Table:
    kept = sales.chosen_ages(pricer.product, "cohort_ledger", settings.ages)
    columns = {
        name: values * (1 if name in ("policies", "profit_share") else 1000)
        for name, values in arrays(sales.ledger(pricer, settings)).items()
    }
    return by_year(pricer.product, columns, kept[:, None])


def _write_office(build: Build, pricer: Pricer, settings: ModelOffice) -> None:
    product, ages = pricer.product, pricer.product.contract.ages
    kept = sales.chosen_ages(product, "model_office", settings.ages)
    office = arrays(sales.office(pricer, settings))
    sold = np.triu(np.ones((settings.years, settings.years), dtype=bool))

    cells = positions, cohorts, years = np.nonzero(kept[:, None, None] & sold)
    amounts = {name: values[cells] for name, values in office.items()}
    key = {"cohort": cohorts + 1, "calendar_year": years + 1}
    build.append(OFFICE_COHORTS, rows(product, ages[positions], key | amounts))

    positions, years = np.nonzero(kept[:, None] & sold[0])
    totals = {name: values.sum(axis=1)[positions, years] for name, values in office.items()}
    build.append(OFFICE, rows(product, ages[positions], {"calendar_year": years + 1} | totals))
