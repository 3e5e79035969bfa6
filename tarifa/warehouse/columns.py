"""Columns that the tables of several stages share."""

from dataclasses import replace

from .declarations import Column, number

SOURCE = (
    Column("file", "VARCHAR", "The file that the row came from."),
    Column("line", "BIGINT", "The row's line in that file."),
)

POLICY_ID = Column("policy_id", "VARCHAR", "The policy's identifier.", required=True)
PLAN = Column("plan", "VARCHAR", "The plan's code.")
AGE = Column("age", "INTEGER", "Age at issue.", minimum=0, maximum=130)
ISSUE_AGE = replace(AGE, name="issue_age")
SEX = Column("sex", "VARCHAR", "M (male) or F (female).", values=("M", "F"))
SMOKER = Column("smoker", "VARCHAR", "yes or no.", values=("yes", "no"))
YEAR = Column("year", "INTEGER", "Calendar year.", required=True, minimum=1900, maximum=2200)
CURRENCY = Column("currency", "VARCHAR", "The policy's currency or unit, such as USD or UDI.")

MORTALITY_TABLE = Column("mortality_table", "VARCHAR", "The mortality table's name.")
AS_OF = Column("as_of", "DATE", "The valuation date.")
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
OWN_TERMS = (
    Column("own_term", "INTEGER", "Years of cover, where they are not the plan's."),
    Column("own_premium_term", "INTEGER", "The same for premiums; 99 is the whole cover."),
)
EXTRA_MORTALITY = number("extra_mortality", "The share added to the death rates.")
