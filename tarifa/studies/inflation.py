"""Inflation by calendar year, from the price index."""

from tarifa.warehouse.build import Build

from . import tables as studies


def inflation_by_year(build: Build) -> dict[int, float]:
    """December on December, for the years that the index covers by the valuation date."""
    rows = build.records(f"from {studies.PRICE_LEVELS} where inflation is not null")
    return {row["year"]: row["inflation"] for row in rows}
