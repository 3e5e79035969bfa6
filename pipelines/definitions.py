"""The whole graph, assembled for one company and one output folder."""

import os
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

import dagster as dg

from tarifa.assets import adequacy, assumptions, load, pricing, quality, reserves, studies
from tarifa.assets.close import Close
from tarifa.assets.dbt_models import dbt_models
from tarifa.assets.documents import DOCUMENTS
from tarifa.assets.own import own_assets
from tarifa.assets.prefixes import prefixed
from tarifa.assets.publish import warehouse
from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.settings import read_settings
from tarifa.warehouse.folder import OutFolder

from .automation import JOB, abandoned_runs, failures, files_changed, late_files, month_end
from .months import months

# Steps in processes of their own would be slower, and would queue for the output folder's lock.
_EXECUTOR = dg.in_process_executor


def definitions(
    folder: Path, out: OutFolder, as_of: date | None = None, **engine: str | None
) -> dg.Definitions:
    """For a code location that holds this company alone."""
    own = mergeable(folder, out, as_of, prefix="", **engine)
    return dg.Definitions.merge(own, dg.Definitions(executor=_EXECUTOR))


def mergeable(
    folder: Path,
    out: OutFolder,
    as_of: date | None = None,
    *,
    prefix: str,
    engine: str | None = None,
    memory_limit: str | None = None,
) -> dg.Definitions:
    """`as_of` is a date that the partitions must reach."""
    if not re.fullmatch("([A-Za-z][A-Za-z0-9_]*)?", prefix):
        raise DataError(
            tr(
                "prefix: {prefix!r} must be a letter, then letters, digits or underscores.",
                prefix=prefix,
            )
        )
    company, _ = read_settings(folder, as_of)
    folder, out, partitions = folder.resolve(), OutFolder(out.root.resolve()), months(company, out)
    assets = [
        load.load_inputs,
        quality.accepted_inputs,
        quality.reach,
        quality.continuity,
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
    assets += own_assets(folder, out)
    steps = [
        *assets,
        warehouse(assets),
        *DOCUMENTS,
        quality.quality_gates,
        quality.rows_reconcile,
        reserves.fackler_recursion,
        adequacy.best_estimates_reconcile,
    ]
    if prefix:
        steps, prefix = [prefixed(step, prefix) for step in steps], f"{prefix}_"
    close = Close(company=str(folder), out=str(out.root), engine=engine, memory_limit=memory_limit)
    return dg.Definitions(
        assets=[
            step.map_asset_specs(lambda spec: spec.replace_attributes(partitions_def=partitions))
            for step in steps
            if step.keys
        ],
        asset_checks=[step for step in steps if not step.keys],
        jobs=[_job(prefix + JOB, steps)],
        schedules=[month_end(folder, out, company, prefix)],
        sensors=[
            files_changed(folder, out, company, partitions, prefix),
            late_files(folder, out, company, prefix),
            failures(folder, prefix),
            abandoned_runs(folder, out, prefix),
        ],
        resources={f"{prefix}close": close},
    )


def _job(name: str, steps: Sequence[dg.AssetsDefinition]) -> Any:
    """Only these steps: others may add assets to the definitions, and checks to these assets."""
    assets = dg.AssetSelection.assets(*(key for step in steps for key in step.keys))
    checks = dg.AssetSelection.checks(*(key for step in steps for key in step.check_keys))
    return dg.define_asset_job(
        name,
        assets.without_checks() | checks,
        description="One close, from the files to the report.",
        executor_def=_EXECUTOR,
    )


def from_environment() -> dg.Definitions:
    """What `tarifa ui` has Dagster load."""
    return definitions(
        Path(os.environ["TARIFA_COMPANY"]), OutFolder(Path(os.environ["TARIFA_OUT"]))
    )
