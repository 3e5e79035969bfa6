"""The figures of every close, by valuation date."""

from tarifa.assumptions import tables as assumptions
from tarifa.reserves import ibnr_tables as claims
from tarifa.warehouse.audit import COMPANY, SIGNED, SYNTHETIC
from tarifa.warehouse.columns import AS_OF, PLAN
from tarifa.warehouse.declarations import Column, Table, number

CLOSES = Table(
    "history",
    "closes",
    "publish",
    "The headline figures of each close.",
    ("as_of",),
    (
        AS_OF,
        COMPANY,
        SYNTHETIC,
        Column(
            "policies_in_force",
            "BIGINT",
            "At the valuation date, certificates and riders included.",
        ),
        Column("rows_rejected", "BIGINT", "Rows of the inputs that were left out."),
        Column("sum_assured_rejected", "DOUBLE", "That of the policies among them."),
        Column("deaths", "BIGINT", "Reported, in the study window."),
        Column("crude_mortality", "DOUBLE", "Deaths, with those unreported, over exposure."),
        Column("actual_to_expected", "DOUBLE", "By count, on the lives that have a table rate."),
        Column(
            "first_year_lapse",
            "DOUBLE",
            "Of basic covers, over complete years, net of reinstatements.",
        ),
        Column("hardy_yield", "DOUBLE", "On all assets, in the latest year."),
        Column("tariff_change", "DOUBLE", "The mean of new over current premium, less 1."),
        Column("booked_reserve", "DOUBLE", "The total of the policy reserves."),
        Column("expense_reserve", "DOUBLE", "The total of the expense reserves."),
        Column("sufficiency_reserve", "DOUBLE", "What the sufficiency factors add."),
        Column("deficiency", "DOUBLE", "What the gross premium valuation adds."),
        Column("ibnr", "DOUBLE", "The total booked over all triangles."),
        Column(
            "total_reserve",
            "DOUBLE",
            "To book: those five and claims_payable, or else unexpired_risk, ibnr and "
            "claims_payable.",
        ),
        Column("best_estimate", "DOUBLE", "Of the plans that were projected."),
        Column("risk_margin", "DOUBLE", "Of the same plans."),
        Column(
            "plans_valued", "BIGINT", "Plans with valued policies in force, short-term ones aside."
        ),
        Column("plans_projected", "BIGINT", "Those that the gross premium valuation covers."),
        Column("plans_deficient", "BIGINT", "Those with a deficiency."),
        Column("sufficiency_factor", "DOUBLE", "The highest of the chosen factors."),
        Column("rates_tested", "BIGINT", "Rates on sale that were profit-tested."),
        Column("rates_inadequate", "BIGINT", "Those that miss their target."),
        Column("claims_payable", "DOUBLE", "Claims reported and unpaid."),
        Column("basic_policies", "BIGINT", "Valued policies, without certificates or riders."),
        Column("certificates", "BIGINT", "Valued certificates, of policies that have several."),
        Column("riders", "BIGINT", "Valued riders."),
        Column("rates_checked", "BIGINT", "New rates that went through the tariff's checks."),
        Column("rates_failing", "BIGINT", "Those that fail a check that is not accepted."),
        Column("rates_accepted", "BIGINT", "Those that fail a check that is accepted."),
        Column("booking_basis", "VARCHAR", "net_premium or best_estimate. Empty means the first."),
        number("net_premium_total", "The total on the net premium basis, whichever is booked."),
        number("unexpired_risk", "On the best-estimate basis, with its margin and floors."),
        number("booked_margin", "On that basis, the risk margin of all lines."),
        number("floor_added", "On that basis, what the floors add."),
        Column("margin_is_estimate", "BOOLEAN", "Whether tarifa's own shocks gave its capital."),
        Column("risk_premiums_sufficient", "BOOLEAN", "The verdict of adequacy.risk_premiums."),
        number("claims_to_risk_premiums", "Its ratio for all the groups tested together."),
        Column("groups_tested", "BIGINT", "Groups of plans whose risk premiums were tested."),
        Column("groups_insufficient", "BIGINT", "Those that fail."),
        Column("groups_untested", "BIGINT", "Groups that the files give no test for."),
        number("recoverable", "From reinsurers: an asset beside total_reserve. Empty if none."),
        *SIGNED,
        Column("stale_files", "VARCHAR", "Those that stop short, each with the day it reaches."),
        Column("broken_files", "VARCHAR", "Those with an open break, each with its test."),
        Column("breaks_accepted", "BIGINT", "Breaks in continuity that company.toml accepts."),
    ),
)

PLANS = Table(
    "history",
    "plans",
    "publish",
    "Each plan's figures at each close, in the reporting currency.",
    ("as_of", "plan"),
    (
        AS_OF,
        PLAN,
        Column("policies", "BIGINT", "Valued and in force."),
        number("sum_assured", "Theirs."),
        number("annual_premium", "Theirs, for the policy year."),
        number("booked_reserve", "Their policy reserves."),
        number("expense_reserve", "Their expense reserves."),
        number("best_estimate", "In the base scenario."),
        number("risk_margin", "The cost of its capital."),
        number("deficiency", "In the base scenario."),
        number("tariff_change", "The mean of new over current premium, less 1."),
    ),
)

_KEPT = (
    "basis",
    "assumption",
    "plan",
    "policy_year",
    "observed",
    "value",
    "origin",
    "mortality_table",
)
ASSUMPTIONS = Table(
    "history",
    "assumptions",
    "publish",
    "Each assumption at each close.",
    ("as_of", *assumptions.BASIS.grain),
    (AS_OF, *(column for column in assumptions.BASIS.columns if column.name in _KEPT)),
)

IBNR = Table(
    "history",
    "ibnr",
    "publish",
    "Each triangle's IBNR at each close, by each method.",
    ("as_of", *claims.IBNR_TOTALS.grain),
    (AS_OF, *claims.IBNR_TOTALS.columns),
)

RESERVES = Table(
    "history",
    "reserves",
    "publish",
    "What each close booked, line by line, in the reporting currency.",
    ("as_of", "reserve", "risk_group", "plan", "currency"),
    (
        AS_OF,
        Column("booking_basis", "VARCHAR", "net_premium or best_estimate."),
        Column("reserve", "VARCHAR", "As in reserves.summary."),
        Column("risk_group", "VARCHAR", "As in reserves.technical. Empty where there is a plan."),
        Column("plan", "VARCHAR", "For the policies' reserves on the net premium basis."),
        Column("currency", "VARCHAR", "That of the obligations. Empty if they are in several."),
        number("amount", "Gross of reinsurance. Empty where a test could not be made."),
    ),
)

RECOVERABLES = Table(
    "history",
    "recoverables",
    "publish",
    "What was recoverable from reinsurers at each close, in the reporting currency.",
    ("as_of", "reserve", "treaty", "reinsurer", "currency"),
    (
        AS_OF,
        Column("reserve", "VARCHAR", "unexpired_risk, ibnr or claims_payable."),
        Column("treaty", "VARCHAR", "Empty for ceded sums that no treaty describes."),
        Column("reinsurer", "VARCHAR", "The treaty's."),
        Column("currency", "VARCHAR", "That of the obligations."),
        number("ceded", "The treaty's part of the reserve."),
        number("recoverable", "That, less the chance that the reinsurer defaults."),
    ),
)
