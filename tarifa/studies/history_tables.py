"""The policy history, and the tables that follow from it alone."""

from tarifa.load.context import TREATY
from tarifa.warehouse.columns import (
    AGE,
    CURRENCY,
    ISSUE_AGE,
    OWN_TERMS,
    PLAN,
    POLICY_ID,
    SEX,
    SMOKER,
    SOURCE,
    STATUS,
)
from tarifa.warehouse.declarations import Column, Table, number

POLICY_HISTORY = Table(
    "studies",
    "policy_history",
    "studies",
    "Each span of time in which a policy was in force on unchanged terms.",
    ("policy_id", "sequence"),
    (
        POLICY_ID,
        Column("sequence", "INTEGER", "Orders the spans of one policy."),
        Column("valid_from", "DATE", "The span's first day."),
        Column("valid_to", "DATE", "The day after its last; empty if still in force."),
        Column(
            "opened_by", "VARCHAR", "issue, first_extract, or the movement that began the span."
        ),
        Column("ended_by", "VARCHAR", "The movement that ended it."),
        Column(
            "ended_with_base", "BOOLEAN", "Whether that was a movement of a rider's base policy."
        ),
        STATUS,
        Column("issue_date", "DATE", "The policy's first day of cover."),
        PLAN,
        ISSUE_AGE,
        SEX,
        SMOKER,
        CURRENCY,
        number("sum_assured", "In the policy's currency, before any growth of the benefit."),
        number("annual_premium", "The last tariff premium stated, in the policy's currency."),
    ),
)

DISAGREEMENTS = Table(
    "studies",
    "disagreements",
    "studies",
    "Where the extracts and the movements or claims do not tell the same story.",
    (),
    (
        POLICY_ID,
        Column(
            "kind",
            "VARCHAR",
            "not_in_extract, other_month, other_sum, no_movement, no_cause, only_in_movements or "
            "no_such_policy.",
        ),
        Column("movement", "VARCHAR", "What one side says happened."),
        Column("date", "DATE", "When."),
        *SOURCE,
    ),
)

OWN_CONTRACTS = Table(
    "staging",
    "own_contracts",
    "studies",
    "The terms that policies have in place of their plan's, with the classes and ages that have "
    "them.",
    (),
    (
        PLAN,
        Column(
            "rated_as", "VARCHAR", "Sex and smoker status, as far as the plan tells them apart."
        ),
        *OWN_TERMS,
        AGE,
    ),
    published=False,
)

CESSIONS = Table(
    "staging",
    "cessions",
    "studies",
    "The share of each span of a policy's history that each treaty takes.",
    ("policy_id", "sequence", "treaty"),
    (
        POLICY_ID,
        Column("sequence", "INTEGER", "The span's, in studies.policy_history."),
        TREATY,
        number("share", "Of the sum assured; 0 if it is within the retention."),
        Column("lacks_sum", "BOOLEAN", "Whether the treaty needs a sum that the cover lacks."),
        Column("predates_rates", "BOOLEAN", "Whether it was issued before its exchange rates."),
    ),
    published=False,
)

EXIT_CAUSES = Table(
    "staging",
    "exit_causes",
    "studies",
    "Whether enough of the window's exits have a known cause for each study to be used.",
    (),
    (
        Column("lapses_are_known", "BOOLEAN", "Whether unknown exits are a tenth or less."),
        Column(
            "deaths_are_known", "BOOLEAN", "Whether any file tells of deaths, if one is needed."
        ),
    ),
    published=False,
)
