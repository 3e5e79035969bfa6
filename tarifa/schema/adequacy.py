"""The tables of the adequacy tests."""

from dataclasses import replace

from .columns import Column, Table, number
from .common import CLASS, CURRENT_PREMIUM
from .inputs import AGE, PLAN, YEAR

SUFFICIENCY = Table(
    "adequacy",
    "sufficiency",
    "adequacy",
    "The sufficiency factor of each group of like plans.",
    ("plan_group", "choice"),
    (
        Column("plan_group", "VARCHAR", "The codes of the group's plans, joined by +."),
        Column("choice", "VARCHAR", "The growth used: mean_minus_sd, mean or mean_plus_sd."),
        Column("chosen", "BOOLEAN", "Whether the settings pick this choice."),
        number("projected_claims", "Next year's claims, discounted."),
        number("risk_premium", "Next year's claims by the technical table, discounted."),
        number("factor", "Their ratio, and at least 1."),
    ),
)

PREMIUM_ADEQUACY = Table(
    "adequacy",
    "premiums",
    "adequacy",
    "The tariff on sale, profit-tested on the best-estimate basis.",
    ("plan", "age", "sex", "smoker"),
    (
        PLAN,
        AGE,
        *CLASS,
        CURRENT_PREMIUM,
        number("profit", "The value at issue of its profits to the horizon, per thousand."),
        number("target", "The profit that the plan asks for, per thousand."),
        Column("adequate", "BOOLEAN", "Whether the profit reaches the target."),
    ),
)

CLAIM_CELLS = Table(
    "staging",
    "claim_cells",
    "adequacy",
    "Claims reported by the valuation date, by year of occurrence.",
    ("plan", "year", "age"),
    (PLAN, YEAR, replace(AGE, description="Attained age."), number("amount", "The claims.")),
    published=False,
)

IN_FORCE_CELLS = Table(
    "staging",
    "in_force_cells",
    "adequacy",
    "The death benefits of the valued policies.",
    ("plan", "death_rate"),
    (
        PLAN,
        number("death_rate", "This policy year's, on the technical basis."),
        number("death_benefit", "In the reporting currency."),
    ),
    published=False,
)
