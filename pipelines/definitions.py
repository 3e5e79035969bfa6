"""The whole graph, assembled for one company and one output folder."""

import os
from datetime import date
from pathlib import Path

import dagster as dg

from tarifa.assets import adequacy, assumptions, load, pricing, quality, reserves, studies
from tarifa.assets.close import Close
from tarifa.assets.dbt_models import dbt_models
from tarifa.assets.dbt_setup import parsed_project
from tarifa.assets.publish import warehouse
from tarifa.warehouse.folder import OutFolder

JOB = "close"


def definitions(company: Path, out: OutFolder, as_of: date | None = None) -> dg.Definitions:
    assets = [
        load.load_inputs,
        quality.accepted_inputs,
        dbt_models(parsed_project(out)),
        studies.completion,
        studies.own_tables,
        studies.summaries,
        studies.acquisition,
        assumptions.basis,
        assumptions.changes,
        assumptions.back_test,
        pricing.rates,
        pricing.repricing,
        pricing.sales,
        reserves.plan_factors,
        reserves.funds,
        reserves.ibnr,
        adequacy.sufficiency,
        adequacy.premiums,
        adequacy.gross_premium,
        adequacy.earnings,
        adequacy.summary,
    ]
    close = Close(
        company=str(company.resolve()),
        out=str(out.root.resolve()),
        as_of=as_of.isoformat() if as_of else None,
    )
    return dg.Definitions(
        assets=[*assets, warehouse(assets)],
        asset_checks=[
            quality.quality_gates,
            quality.rows_reconcile,
            reserves.fackler_recursion,
            adequacy.best_estimates_reconcile,
        ],
        jobs=[dg.define_asset_job(JOB, description="One close, from the files to the warehouse.")],
        resources={"close": close},
        # Steps in processes of their own would be slower, and would collide on DuckDB's lock.
        executor=dg.in_process_executor,
    )


def from_environment() -> dg.Definitions:
    """What `tarifa ui` has Dagster load."""
    return definitions(
        Path(os.environ["TARIFA_COMPANY"]), OutFolder(Path(os.environ["TARIFA_OUT"]))
    )
