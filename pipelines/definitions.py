"""The whole graph, assembled for one company and one output folder."""

import os
from datetime import date
from pathlib import Path

import dagster as dg

from tarifa.assets import adequacy, assumptions, load, pricing, quality, reserves, studies
from tarifa.assets.close import Close
from tarifa.assets.dbt_models import dbt_models
from tarifa.assets.documents import DOCUMENTS
from tarifa.assets.publish import warehouse
from tarifa.settings import read_settings
from tarifa.warehouse.folder import OutFolder

from .automation import JOB, abandoned_runs, failures, files_changed, late_files, month_end
from .months import months


def definitions(
    folder: Path,
    out: OutFolder,
    as_of: date | None = None,
    *,
    engine: str | None = None,
    memory_limit: str | None = None,
) -> dg.Definitions:
    """`as_of` is a date that the partitions must reach."""
    company, _ = read_settings(folder, as_of)
    folder, out, partitions = folder.resolve(), OutFolder(out.root.resolve()), months(company, out)
    assets = [
        load.load_inputs,
        quality.accepted_inputs,
        quality.reach,
        *dbt_models(out),
        studies.completion,
        studies.own_tables,
        studies.summaries,
        studies.acquisition,
        assumptions.basis,
        assumptions.back_test,
        pricing.rates,
        pricing.repricing,
        pricing.sales,
        reserves.plan_factors,
        reserves.funds,
        reserves.ibnr,
        adequacy.sufficiency,
        adequacy.risk_premiums,
        adequacy.premiums,
        adequacy.gross_premium,
        adequacy.adoption_cost,
        adequacy.booking_inputs,
        adequacy.changes,
        adequacy.expected_flows,
        adequacy.back_test,
        adequacy.earnings,
    ]
    close = Close(company=str(folder), out=str(out.root), engine=engine, memory_limit=memory_limit)
    return dg.Definitions(
        assets=[
            asset.map_asset_specs(lambda spec: spec.replace_attributes(partitions_def=partitions))
            for asset in (*assets, warehouse(assets), *DOCUMENTS)
        ],
        asset_checks=[
            quality.quality_gates,
            quality.rows_reconcile,
            reserves.fackler_recursion,
            adequacy.best_estimates_reconcile,
        ],
        jobs=[dg.define_asset_job(JOB, description="One close, from the files to the report.")],
        schedules=[month_end(folder, out, company)],
        sensors=[
            files_changed(folder, out, company, partitions),
            late_files(folder, out, company),
            failures(folder),
            abandoned_runs(folder, out),
        ],
        resources={"close": close},
        # Steps in processes of their own would be slower, and would collide on DuckDB's lock.
        executor=dg.in_process_executor,
    )


def from_environment() -> dg.Definitions:
    """What `tarifa ui` has Dagster load."""
    return definitions(
        Path(os.environ["TARIFA_COMPANY"]), OutFolder(Path(os.environ["TARIFA_OUT"]))
    )
