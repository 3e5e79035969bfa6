"""The tables of the assumptions stage."""

from dataclasses import replace

from tarifa.warehouse.columns import MORTALITY_TABLE, PLAN, POLICY_YEAR
from tarifa.warehouse.declarations import Column, Table, number

_NAME = Column("basis", "VARCHAR", "best_estimate, or pricing (with margins).")
_ASSUMPTION = Column("assumption", "VARCHAR", "What is assumed.")
_YEAR = replace(POLICY_YEAR, description="Empty where one value serves all years.")
_VALUE = number("value", "The value used.")

BASIS = Table(
    "assumptions",
    "basis",
    "assumptions",
    "Each plan's assumptions in use, and where they came from.",
    ("basis", "plan", "assumption", "policy_year"),
    (
        _NAME,
        _ASSUMPTION,
        PLAN,
        _YEAR,
        number("observed", "What the study measured."),
        number("volume", "The deaths, lapses or years of data behind it."),
        number("credibility", "Z: the weight given to the observation."),
        number(
            "prior", "The value without the study; or the pooled result, or the long-term rate."
        ),
        number("margin", "The amount added for pricing, any floor included."),
        _VALUE,
        number(
            "growth",
            "A cost's inflation into its second year. If that is the plan's, so are later years'.",
        ),
        Column("origin", "VARCHAR", "study, prior or override."),
        Column("reason", "VARCHAR", "The reason that company.toml gives for a stated value."),
        replace(MORTALITY_TABLE, description="For mortality, the table that the value multiplies."),
        Column("classes", "VARCHAR", "For mortality, that table's changes by class, as JSON."),
        Column(
            "is_default",
            "BOOLEAN",
            "Whether it starts from tarifa's default, as no setting gives a prior.",
        ),
    ),
)

PROPOSED = replace(
    BASIS,
    name="proposed",
    description="What this close's studies and settings propose. With no approval, it is in use.",
)

REPORTING_RATES = Table(
    "assumptions",
    "reporting_rates",
    "assumptions",
    "What the proposal assumes of the reporting currency, for the costs of a plan in another.",
    ("plan", "assumption", "year"),
    (
        PLAN,
        replace(_ASSUMPTION, description="exchange_rate, and interest or inflation."),
        Column("year", "INTEGER", "From the valuation date, counted from 1."),
        number("value", "The rate."),
    ),
)

APPROVAL = Table(
    "assumptions",
    "approval",
    "assumptions",
    "The approved basis in force, and whether each plan is on it. Empty if there is none.",
    ("plan",),
    (
        PLAN,
        Column("is_approved", "BOOLEAN", "Whether it is. If not, it is on the proposed basis."),
        Column("file", "VARCHAR", "The approval, in the company's folder."),
        Column("close", "DATE", "The valuation date of the close that proposed it."),
        Column("number", "INTEGER", "Its place among the approvals of that date, from 1."),
        Column("approved_by", "VARCHAR", "Who approved it."),
        Column("approved_at", "TIMESTAMP", "When, in UTC."),
        Column("edited", "VARCHAR", "The settings edited since, which only the proposal follows."),
    ),
)

CHANGES = Table(
    "assumptions",
    "changes",
    "assumptions",
    "Each assumption beside its value at the company's previous close. Empty at the first.",
    ("basis", "plan", "assumption", "policy_year"),
    (
        _NAME,
        _ASSUMPTION,
        PLAN,
        _YEAR,
        Column("previous_as_of", "DATE", "That close's valuation date."),
        number("previous_value", "The value that it used."),
        _VALUE,
        number("change", "The value less the previous one."),
        Column("table_changed", "BOOLEAN", "Whether a mortality level is now on another table."),
        Column("large_move", "BOOLEAN", "Whether it is, or the change passes large_move."),
    ),
)

BACK_TEST = Table(
    "assumptions",
    "back_test",
    "assumptions",
    "The last year's experience, against the best estimate as it stood a year ago.",
    ("measure", "plan"),
    (
        Column("measure", "VARCHAR", "deaths, lapses or expenses."),
        replace(PLAN, description="Empty for all plans together."),
        number("actual", "Deaths with those unreported, net lapses, or the life line's spend."),
        number("expected", "On the earlier basis, for the exposure or volumes that there were."),
        number("actual_to_expected", "Their ratio."),
        number("ratio_low", "The lower end of its confidence interval; empty for expenses."),
        number("ratio_high", "The upper end."),
        Column("as_expected", "BOOLEAN", "Whether it holds 1, or expenses made no large move."),
    ),
)

BACK_TEST_BASIS = Table(
    "assumptions",
    "back_test_basis",
    "assumptions",
    "The best-estimate mortality, selection and lapse rates as they stood a year ago.",
    ("plan", "assumption", "policy_year"),
    (PLAN, _ASSUMPTION, _YEAR, _VALUE, MORTALITY_TABLE),
)
