"""The tables of tariffs, mortality, indices and curves."""

from dataclasses import replace

from tarifa.warehouse.columns import (
    AGE,
    MORTALITY_TABLE,
    PLAN,
    SEX,
    SMOKER,
    SOURCE,
)
from tarifa.warehouse.declarations import Column, Table

TARIFFS = Table(
    "raw",
    "tariffs",
    "load",
    "The rates on sale.",
    ("plan", "age", "sex", "smoker"),
    (
        replace(PLAN, required=True),
        replace(AGE, required=True),
        SEX,
        SMOKER,
        Column("premium", "DOUBLE", "Yearly, per thousand.", required=True, minimum=0),
        *SOURCE,
    ),
)

MORTALITY_TABLES = Table(
    "raw",
    "mortality_tables",
    "load",
    "The bundled mortality tables and the company's own.",
    ("mortality_table", "age", "policy_year"),
    (
        MORTALITY_TABLE,
        replace(AGE, description="Attained age; issue age on a select rate.", required=True),
        Column("policy_year", "INTEGER", "Empty on an ultimate rate.", minimum=1, maximum=130),
        Column("qx", "DOUBLE", "The yearly death rate.", required=True, minimum=0, maximum=1),
        *SOURCE,
    ),
)

INDICES = Table(
    "raw",
    "indices",
    "load",
    "Price indices and exchange rates, bundled or the company's own.",
    ("index_name", "date"),
    (
        Column("index_name", "VARCHAR", "The series, in lower case."),
        Column("date", "DATE", "A monthly or quarterly value is dated on its last day.", True),
        Column("value", "DOUBLE", "The series' value.", required=True),
        *SOURCE,
    ),
)

CURVES = Table(
    "raw",
    "curves",
    "load",
    "Each yield curve, as chosen for the valuation date.",
    ("curve", "term"),
    (
        Column("curve", "VARCHAR", "The curve's name."),
        Column("term", "DOUBLE", "In years.", required=True, minimum=0, maximum=150),
        Column("rate", "DOUBLE", "The yearly spot rate, as a fraction.", True, -0.2, 0.99),
        *SOURCE,
        Column("date", "DATE", "The day of its rates; empty if nothing gives one."),
        Column("currency", "VARCHAR", "What its labels say: a currency, nominal, or nothing."),
    ),
)
