"""Stage 6: IBNR by chain ladder on each triangle, as it stood at the valuation date."""

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.schema.inputs import TRIANGLES
from tarifa.schema.reserves import IBNR, IBNR_TOTALS
from tarifa.warehouse.build import Build, SkipStep


def write_ibnr(build: Build) -> None:
    with build.step(IBNR, IBNR_TOTALS):
        cells = build.frame(f"from {TRIANGLES} order by period_start, line")
        for name, triangle in cells.groupby("triangle"):
            amounts = _known_at_valuation(build, str(name), triangle)
            if not amounts.empty:
                _project(build, str(name), amounts)
        if not build.count(IBNR):
            raise SkipStep("there is no triangle, and no claims to build one from")


def _known_at_valuation(build: Build, name: str, cells: pd.DataFrame) -> pd.DataFrame:
    """Amounts by origin and development. Numbered origins have no dates and are taken whole."""
    as_of, origins = pd.Timestamp(build.company.as_of), cells["origin"].nunique()
    cells = cells.dropna(subset="amount")
    if cells["origin"].nunique() < origins:
        build.warn(IBNR, f"Triangle {name}: an origin with no amounts at all has no IBNR.")
    if cells["period_start"].max() > as_of:
        cells = cells[cells["period_end"] <= as_of]
        build.warn(IBNR, f"Triangle {name}: cells after the valuation date are left out.")
    last = cells["period_end"].max()
    if pd.notna(last) and last != as_of:
        build.warn(
            IBNR,
            f"Triangle {name}: its last period ends on {last:%Y-%m-%d}, not the valuation date. "
            "Its IBNR is as at its last diagonal.",
        )
    amounts = cells.pivot(index="origin", columns="development", values="amount")
    behind = cells.groupby("origin").agg({"period_end": "max", "development": "max"})
    behind = behind[(behind["period_end"] < last) & (behind["development"] < amounts.columns.max())]
    if len(behind) or (amounts.isna() & amounts.bfill(axis=1).notna()).any(axis=None):
        build.warn(IBNR, f"Triangle {name}: blank cells are left out of the factors they touch.")
    return amounts


def _project(build: Build, name: str, amounts: pd.DataFrame) -> None:
    settings = build.company.ibnr
    ladder = actuarial.chain_ladder(amounts, settings.average, floor_factors=settings.floor_factors)
    if amounts.shape[1] == 1 or ladder.undetermined.any():
        periods = amounts.columns[np.flatnonzero(ladder.undetermined)].tolist() or amounts.columns
        build.warn(
            IBNR,
            f"Triangle {name}: there is no data to develop period "
            f"{', '.join(map(str, periods))}, so its factor is taken as 1.",
        )
    key = {"triangle": name, "method": "chain_ladder"}
    by_origin = {
        "origin": amounts.index,
        "latest": ladder.latest,
        "cumulative_factor": ladder.cumulative_factors,
        "ultimate": ladder.ultimate,
        "ibnr": ladder.ibnr,
    }
    build.append(IBNR, pd.DataFrame(key | by_origin))
    total = {"ibnr": ladder.ibnr.sum(), "standard_error": ladder.standard_error}
    build.append(IBNR_TOTALS, [key | total])
