"""The rest of the `raw` schema: what a close takes from company.toml and from the close before."""

from dataclasses import replace

from tarifa.warehouse.columns import AS_OF, CURRENCY, MORTALITY_TABLE, PLAN, POLICY_ID
from tarifa.warehouse.declarations import Column, Table, number

from .inputs import COST_CENTER, TRIANGLE

PLANS = Table(
    "raw",
    "plans",
    "load",
    "Each plan's technical basis, from company.toml.",
    ("plan",),
    (
        PLAN,
        Column("entry", "VARCHAR", "Its entry in company.toml, which a family's plans share."),
        Column("kind", "VARCHAR", "The family of plans, such as term or endowment."),
        Column("coverage", "VARCHAR", "The risk covered: death, or a rider's."),
        replace(CURRENCY, description="That of all its policies; empty if they may differ."),
        Column("term", "INTEGER", "Years from issue to the end of cover, any deferral included."),
        Column("to_age", "INTEGER", "The age at which cover ends. Lifelong cover has neither."),
        Column("ending", "VARCHAR", "How cover ends at its term: expiry or maturity."),
        Column("premium_term", "INTEGER", "Years of premiums, if they are the same at all ages."),
        Column("by_sex", "BOOLEAN", "Whether its reserves depend on sex."),
        Column("by_smoker", "BOOLEAN", "Whether they depend on smoker status."),
        Column("fund_index", "VARCHAR", "The series that prices its fund."),
        Column("fund_growth", "DOUBLE", "Its fund's yearly return, where no series gives it."),
        Column("fund_floor", "BOOLEAN", "Whether death pays at least the face at issue."),
        MORTALITY_TABLE,
        Column("interest", "DOUBLE", "The technical rate."),
        Column("reserve_method", "VARCHAR", "Net level or a modified system."),
        Column("valuation", "VARCHAR", "exact, mean or receipt."),
        Column("administration_loading", "DOUBLE", "A share of the tariff premium."),
        Column("expense_reserve", "VARCHAR", "prospective or unearned."),
        Column("loss_ratio", "DOUBLE", "Of a short-term plan: claims as a share of premium."),
        Column("renew_to_age", "INTEGER", "The age by which a renewable plan's last term ends."),
        Column(
            "pays_throughout",
            "BOOLEAN",
            "Whether premiums last as long as the cover.",
            published=False,
        ),
        Column("policy_fee", "DOUBLE", "Yearly, for a policy that has none of its own."),
        Column("catalogue_line", "BIGINT", "Its line in the catalogue of plans, if it has one."),
        Column("fund_paid_up", "VARCHAR", "variable, if converted cover follows the fund."),
    ),
)

TREATY = Column("treaty", "VARCHAR", "Its name in company.toml.")
REINSURER = Column("reinsurer", "VARCHAR", "Who takes the risk.")
DEFAULT_PROBABILITY = number("default_probability", "The chance that the reinsurer does not pay.")
TREATIES = Table(
    "raw",
    "treaties",
    "load",
    "The reinsurance treaties of company.toml.",
    ("treaty",),
    (
        TREATY,
        Column("kind", "VARCHAR", "quota_share, surplus or ceded_sums."),
        REINSURER,
        DEFAULT_PROBABILITY,
        Column("position", "INTEGER", "It acts on what treaties of a lower position leave."),
        number("share", "Of the sum above the retention, or of the file's ceded sum."),
        number("retention", "What the company keeps of each cover; 0 unless it is a surplus."),
        number("maximum", "The most that it takes of one cover."),
        replace(CURRENCY, description="That of the retention and the maximum."),
        Column("issued_from", "DATE", "The first issue date that it covers."),
        Column("issued_to", "DATE", "The last."),
        replace(MORTALITY_TABLE, description="That of its premiums; empty for each plan's own."),
        number("multiplier", "Of that table's rates."),
        Column("frequency", "INTEGER", "Its premiums a year, paid in advance."),
    ),
    published=False,
)

TREATY_PLANS = Table(
    "raw",
    "treaty_plans",
    "load",
    "The plans that each treaty covers.",
    ("treaty", "plan"),
    (TREATY, PLAN),
    published=False,
)

TREATY_TRIANGLES = Table(
    "raw",
    "treaty_triangles",
    "load",
    "The shares of IBNR that company.toml gives to each treaty.",
    ("treaty", "triangle"),
    (TREATY, TRIANGLE, number("share", "Of the triangle's IBNR.")),
    published=False,
)

FUNCTION = Column("function", "VARCHAR", "first_year, renewal or claims.")
DRIVER = Column("driver", "VARCHAR", "policies, thousands (of sum assured), premium or deaths.")
EXPENSE_RULES = Table(
    "raw",
    "expense_rules",
    "load",
    "The share of each cost centre's spend that goes to each function, from company.toml.",
    ("cost_center", "function"),
    (
        COST_CENTER,
        FUNCTION,
        DRIVER,
        Column("share_before", "DOUBLE", "The share of the whole spend in the functions before."),
        Column("share_through", "DOUBLE", "The same, with this one."),
    ),
    published=False,
)

SETTINGS = Table(
    "raw",
    "settings",
    "load",
    "The settings that SQL needs, in one row. Later stages never reopen the company's folder.",
    ("as_of",),
    (
        AS_OF,
        Column("opening_date", "DATE", "The day after which the movement report starts."),
        Column("window_start", "DATE", "The first day of the studies' window."),
        Column("currency", "VARCHAR", "The reporting currency."),
        Column("age_basis", "VARCHAR", "last or nearest birthday."),
        Column("expected_table", "VARCHAR", "The table behind expected deaths."),
        Column("price_index", "VARCHAR", "The series that measures inflation."),
        Column("grace_days", "INTEGER", "Days an unpaid policy may go unflagged."),
        Column("max_unvalued", "INTEGER", "Policies that may be left unvalued."),
        Column("values_policies", "BOOLEAN", "Whether the inputs allow a valuation."),
        Column("has_ledger", "BOOLEAN", "Whether any movement is known by the valuation date."),
        Column("unknown_exits", "VARCHAR", "What an exit with no known cause counts as."),
        Column("observed_from", "DATE", "The first day on which the files show the whole book."),
        number("large_move_share", "The relative change in an assumption that is flagged."),
        number("large_move_points", "The same for interest and inflation, as a difference."),
        Column("company_toml", "VARCHAR", "The settings file's text, without its secrets."),
        Column("catalogue", "VARCHAR", "The rows of the catalogue of plans, as JSON."),
        Column("stated_observed_from", "DATE", "study.observed_from, if it is set."),
        Column("has_previous_closing", "BOOLEAN", "Whether a kept close gives the opening."),
    ),
    published=False,
)

PERIOD = Column("period", "VARCHAR", "study; or for the back-test, earlier or last_year.")
PERIODS = Table(
    "raw",
    "periods",
    "load",
    "The periods whose exposure is measured, each on what was known by its last day.",
    ("period",),
    (
        PERIOD,
        Column("first_day", "DATE", "Its first day."),
        Column("last_day", "DATE", "Its last."),
        Column("last_year_start", "DATE", "The first day of its last twelve months."),
    ),
    published=False,
)

STUDY_DAYS = Table(
    "raw",
    "study_days",
    "load",
    "Each day of the periods, and the day after them. Empty unless study.exclude is set.",
    ("day",),
    (
        Column("day", "DATE", "The day."),
        Column("is_excluded", "BOOLEAN", "Whether it is left out of the mortality study."),
        Column("excluded_before", "INTEGER", "How many of the earlier days are."),
    ),
    published=False,
)

CAPTIVE_ASSETS = Table(
    "raw",
    "captive_assets",
    "load",
    "The asset classes that company.toml marks as captive.",
    (),
    (Column("asset_class", "VARCHAR", "The class of assets."),),
    published=False,
)

PREVIOUS_BASIS = Table(
    "raw",
    "previous_basis",
    "load",
    "The assumptions of the company's last close before this one.",
    (),
    (
        AS_OF,
        Column("basis", "VARCHAR", "best_estimate or pricing."),
        PLAN,
        Column("assumption", "VARCHAR", "What is assumed."),
        Column("policy_year", "INTEGER", "Empty where one value serves all years."),
        number("value", "The value used."),
        MORTALITY_TABLE,
        Column("classes", "VARCHAR", "That table's changes by class, as JSON."),
    ),
    published=False,
)

PREVIOUS_CLOSING = Table(
    "raw",
    "previous_closing",
    "load",
    "The policies in force in the company's close at the opening date, if it has one.",
    (),
    (
        POLICY_ID,
        PLAN,
        CURRENCY,
        Column("coverage", "VARCHAR", "death, or a rider's."),
        Column("policies", "BIGINT", "1."),
        *(
            number(name, "As that close's movement report ended.")
            for name in (
                "sum_assured",
                "reserve",
                "booked_reserve",
                "expense_reserve",
                "annual_premium",
                "ceded_sum",
                "ceded_reserve",
            )
        ),
    ),
    published=False,
)
