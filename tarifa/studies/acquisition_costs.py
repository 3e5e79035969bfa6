"""What the commission scales cost on the premiums due."""

import numpy as np

from tarifa.load.missing_inputs import no_valuation
from tarifa.messages import tr
from tarifa.plans.product import PAYEES, commission_scale, run_on
from tarifa.warehouse.build import Build, SkipStep

from .statistics_tables import ACQUISITION
from .tables import FLOWS


def write_acquisition(build: Build) -> None:
    with build.step(ACQUISITION):
        company = build.company
        rows = build.frame(
            f"""select year, plan, premium_years, policy_year, total(premiums) as premiums
            from {FLOWS} where premiums > 0 group by all order by all"""
        ).assign(commission_rate=np.nan)
        scaled = [code for code, plan in company.plans.items() if plan.commission is not None]
        if not rows["plan"].isin(scaled).any():
            raise SkipStep(no_valuation(build) or tr("no plan with a commission has premiums due"))
        for _, cells in rows[rows["plan"].isin(scaled)].groupby(["plan", "premium_years"]):
            code, term = cells["plan"].iloc[0], int(cells["premium_years"].iloc[0])
            scale = commission_scale(company, code, term)
            by_year = np.sum([run_on(getattr(scale, payee), term) for payee in PAYEES], axis=0)
            rows.loc[cells.index, "commission_rate"] = by_year[cells["policy_year"] - 1]
        build.append(
            ACQUISITION, rows.assign(commission=rows["premiums"] * rows["commission_rate"])
        )
