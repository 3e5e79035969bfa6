"""Columns that the results of several stages share."""

from dataclasses import replace

from .columns import Column, number
from .inputs import AGE, PLAN, SEX, SMOKER

POLICY_YEAR = Column("policy_year", "INTEGER", "Counted from 1.")
SUM_ASSURED = number("sum_assured", "In the reporting currency.")
STATUS = Column("status", "VARCHAR", "active, paid_up or extended_term.")
METHOD = Column("method", "VARCHAR", "The method used.")
CURRENT_PREMIUM = number("current_premium", "The yearly premium now on sale, per thousand.")
CLASS = (
    replace(SEX, description="M or F; empty where the row is for both."),
    replace(SMOKER, description="yes or no; empty where the row is for both."),
)
RATED = (PLAN, AGE, *CLASS)
"""A plan at one issue age, in one risk class."""
CELL = ("plan", "age", "sex", "smoker")
