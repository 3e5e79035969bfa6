"""The cells of a triangle that were known at the valuation date, and what is odd about them."""

import pandas as pd

from tarifa.messages import tr
from tarifa.warehouse.build import Build

from .ibnr_tables import IBNR


def known_at_valuation(build: Build, name: str, cells: pd.DataFrame) -> pd.DataFrame:
    """Amounts by origin and development. Numbered origins have no dates and are taken whole."""
    as_of, origins = pd.Timestamp(build.company.as_of), cells["origin"].nunique()
    cells = cells.dropna(subset="amount")
    if cells["origin"].nunique() < origins:
        build.warn(
            IBNR,
            tr(
                "Triangle {name}: an origin with no amounts at all has no IBNR. If it had claims, "
                "fill in their amounts.",
                name=name,
            ),
        )
    if cells["period_start"].max() > as_of:
        cells = cells[cells["period_end"] <= as_of]
        build.warn(
            IBNR,
            tr(
                "Triangle {name}: cells after the valuation date are left out. If you expected "
                "none, check the triangle's dates and the valuation date.",
                name=name,
            ),
        )
    last = cells["period_end"].max()
    if pd.notna(last) and last != as_of:
        build.warn(
            IBNR,
            tr(
                "Triangle {name}: its last period ends on {last:%Y-%m-%d}, not the valuation date. "
                "Its IBNR is therefore that of the earlier day. Bring the triangle up to the "
                "valuation date.",
                name=name,
                last=last,
            ),
        )
    if cells["origin_end"].max() > last:
        build.warn(
            IBNR,
            tr(
                "Triangle {name}: its newest origin is projected whole, so its IBNR includes "
                "claims that will occur after {last:%Y-%m-%d}. To leave them out, use shorter "
                "origin periods, such as quarters or months.",
                name=name,
                last=last,
            ),
        )
    amounts = cells.pivot(index="origin", columns="development", values="amount")
    if (
        len(amounts)
        and ((amounts.ffill(axis=1).iloc[:, -1] == 0) & (amounts > 0).any(axis=1)).any()
    ):
        build.warn(
            IBNR,
            tr(
                "Triangle {name}: an origin's claims fall to 0. If the amount is unknown, leave it "
                "blank.",
                name=name,
            ),
        )
    behind = cells.groupby("origin").agg({"period_end": "max", "development": "max"})
    behind = behind[(behind["period_end"] < last) & (behind["development"] < amounts.columns.max())]
    if len(behind) or (amounts.isna() & amounts.bfill(axis=1).notna()).any(axis=None):
        build.warn(
            IBNR,
            tr(
                "Triangle {name}: blank cells are left out of the development factors that need "
                "them. If you know their cumulative amounts, fill them in.",
                name=name,
            ),
        )
    # Labels of one form sort by length and then as text, numbers included.
    return amounts.loc[sorted(amounts.index, key=lambda label: (len(label), label))]
