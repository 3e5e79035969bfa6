"""The table behind the verdict on risk premiums."""

from tarifa.warehouse.declarations import Column, Table, number

RISK_PREMIUMS = Table(
    "adequacy",
    "risk_premiums",
    "adequacy",
    "The claims of the study window against the risk premiums earned on the same policies.",
    ("plan_group",),
    (
        Column("plan_group", "VARCHAR", "Its plans, joined by +. Empty for all tested together."),
        number("risk_premiums", "The benefits exposed times the technical rates, with ratings."),
        number("expected_claims", "The part of them that should have been reported by now."),
        Column("claim_count", "BIGINT", "The claims reported."),
        number("claims", "Their amount, at the valuation date's exchange rates."),
        number("ratio", "Claims over expected claims."),
        number("standard_deviation", "That of the claims, if the technical rates are right."),
        number("chance", "That of claims at least this high, if those rates are right."),
        number("threshold", "The group fails if its chance is below this."),
        Column("sufficient", "BOOLEAN", "Empty if the files do not allow the test."),
        Column("note", "VARCHAR", "Why they do not."),
    ),
)
