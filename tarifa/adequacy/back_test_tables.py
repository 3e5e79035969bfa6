"""The table of the yearly back-test."""

from dataclasses import replace

from tarifa.warehouse.columns import YEAR
from tarifa.warehouse.declarations import Column, Table, number

BACK_TEST = Table(
    "adequacy",
    "back_test",
    "adequacy",
    "By calendar year, the amounts that earlier closes expected against those observed.",
    ("year", "item"),
    (
        replace(YEAR, description="That of the flows. For ibnr, that of the year-end close."),
        Column("item", "VARCHAR", "premiums, claims, surrenders, survival_payments or ibnr."),
        number("months", "Those of the year that were compared. For ibnr, those since that close."),
        number("expected", "Undiscounted, where the actual is known. For ibnr, that close's IBNR."),
        number("actual", "Of the same plans and months. For ibnr, reported plus still_reserved."),
        number("difference", "Actual less expected."),
        number("not_compared", "Also expected, but left out because its actual is unknown."),
        number("reported", "For ibnr, the claims reported since that had occurred by then."),
        number("still_reserved", "For ibnr, what this close still holds for those claims."),
        number("chance", "For claims, that of an actual this high if the expected was right."),
        Column("note", "VARCHAR", "Why a figure is empty, or what limits the comparison."),
    ),
)
