"""The tables of the assumptions stage."""

from dataclasses import replace

from .columns import Column, Table, number
from .common import POLICY_YEAR
from .inputs import (
    MORTALITY_TABLE,
    PLAN,
)

BASIS = Table(
    "assumptions",
    "basis",
    "assumptions",
    "Each plan's assumptions, and where they came from.",
    ("basis", "plan", "assumption", "policy_year"),
    (
        Column("basis", "VARCHAR", "best_estimate, or pricing (with margins)."),
        Column("assumption", "VARCHAR", "What is assumed."),
        PLAN,
        replace(POLICY_YEAR, description="Empty where one value serves all years."),
        number("observed", "What the study measured."),
        number("volume", "The deaths, lapses or years of data behind it."),
        number("credibility", "Z: the weight given to the observation."),
        number("prior", "The value without the study."),
        number("margin", "The amount added for pricing."),
        number("value", "The value used."),
        number("growth", "The yearly inflation applied to a cost after the first policy year."),
        Column("origin", "VARCHAR", "study, prior or override."),
        replace(MORTALITY_TABLE, description="For mortality, the table that the value multiplies."),
        Column("classes", "VARCHAR", "For mortality, that table's changes by class, as JSON."),
    ),
)
