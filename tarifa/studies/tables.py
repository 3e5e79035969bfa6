"""The tables of the experience studies."""

from dataclasses import replace

from tarifa.load.context import DRIVER, FUNCTION, PERIOD, TREATY
from tarifa.load.inputs import COST_CENTER, DIMENSIONS, INVESTED
from tarifa.warehouse.columns import (
    AGE,
    CURRENCY,
    EXTRA_MORTALITY,
    ISSUE_AGE,
    OWN_TERMS,
    PLAN,
    POLICY_ID,
    POLICY_YEAR,
    SEX,
    SMOKER,
    SOURCE,
    STATUS,
    SUM_ASSURED,
    YEAR,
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

_LIFE = (PLAN, SEX, SMOKER, ISSUE_AGE, POLICY_YEAR)
_COMPLETE = Column(
    "complete_year",
    "BOOLEAN",
    "Whether the whole policy year is in the window, with time for its lapses to be processed.",
)
_CALENDAR = Column("calendar_year", "INTEGER", "Exposure after an exit stays in the exit's year.")
_AMOUNT = number("exposure_amount", "Exposure times the sum assured, in the reporting currency.")
_DEATHS = (
    number("exposure", "Policy years exposed, a death's to the end of its year."),
    Column("deaths", "BIGINT", "Deaths reported by the valuation date."),
    number("completed_deaths", "With those estimated to be still unreported."),
    number("expected_deaths", "Exposure times the expected table's rate; empty without one."),
    _AMOUNT,
    number("death_amount", "The sums assured of the reported deaths."),
    number("completed_amount", "Those of the completed deaths."),
    number("expected_amount", "Amount exposure times the expected table's rate."),
    number("exposure_amount_squared", "Exposure times the square of the sum assured."),
)
_RETAINED = tuple(
    number(f"retained_{name}", f"{name}, on the sums that are not reinsured.")
    for name in ("exposure_amount", "death_amount", "completed_amount", "expected_amount")
)
_LAPSES = (
    number("exposure", "Policy years exposed, a lapse's to the end of its year."),
    Column("lapses", "BIGINT", "Gross of reinstatements."),
    Column("net_lapses", "BIGINT", "Those not reinstated by the valuation date."),
    _AMOUNT,
    number("lapse_amount", "The sums assured of the lapses."),
    number("net_lapse_amount", "Those of the net lapses."),
)


def _study(name: str, description: str, key: tuple[Column, ...], sums: tuple[Column, ...]) -> Table:
    grain = tuple(column.name for column in key)
    return Table("studies", name, "studies", description, grain, (*key, *sums))


MORTALITY = _study(
    "mortality", "Deaths and exposure in the study window.", _LIFE, _DEATHS + _RETAINED
)

MORTALITY_DETAIL = _study(
    "mortality_detail",
    "The mortality study, also by calendar year and by the company's own dimensions.",
    (*_LIFE, _CALENDAR, *DIMENSIONS),
    _DEATHS + _RETAINED,
)

LAPSE = _study(
    "lapse", "Lapses and exposure in the study window.", (PLAN, POLICY_YEAR, _COMPLETE), _LAPSES
)

LAPSE_DETAIL = _study(
    "lapse_detail",
    "The lapse study, also by class, age, calendar year and the company's own dimensions.",
    (*_LIFE, _COMPLETE, _CALENDAR, *DIMENSIONS),
    _LAPSES,
)

_FACTOR = number("factor", "From the deaths reported so far to all that occurred.")
COMPLETION = Table(
    "studies",
    "completion",
    "studies",
    "The factors that gross up deaths for late reporting. Empty if none are.",
    ("first_day",),
    (
        Column("first_day", "DATE", "Of the period in which the deaths occurred."),
        Column("last_day", "DATE", "Its last day."),
        _FACTOR,
    ),
)

EXPENSE_ALLOCATIONS = Table(
    "studies",
    "expense_allocations",
    "studies",
    "Each cost centre's spend by function. The rows add up to the ledger, to the cent.",
    ("year", "cost_center", "function"),
    (
        YEAR,
        COST_CENTER,
        replace(FUNCTION, description="first_year, renewal, claims, or unallocated: other lines'."),
        DRIVER,
        Column("cost", "DECIMAL(18, 2)", "In that year's money."),
    ),
)

UNIT_COSTS = Table(
    "studies",
    "unit_costs",
    "studies",
    "The individual life line's costs by function, over their drivers.",
    ("year", "function", "driver"),
    (
        YEAR,
        FUNCTION,
        DRIVER,
        number("cost", "The spend allocated, in that year's money."),
        number("volume", "The driver: issued in the year, in force on average, or deaths."),
        number("restatement", "To the valuation date's prices; empty if the index falls short."),
        number("unit_cost", "Restated cost over volume. A share of premium needs no restating."),
    ),
)

INVESTMENT_YIELD = Table(
    "studies",
    "investment_yield",
    "studies",
    "Hardy's yield, 2I / (A + B - I).",
    ("year", "asset_class"),
    (
        YEAR,
        Column("asset_class", "VARCHAR", "The class, total, or total_without_captive."),
        Column("captive", "BOOLEAN", "Whether the class is marked captive; empty for a total."),
        *INVESTED,
        number("hardy_yield", "The nominal yield."),
        number("inflation", "December on December; empty if the index falls short."),
        number("real_yield", "(1 + yield) / (1 + inflation) - 1."),
    ),
)

PRICE_LEVELS = Table(
    "staging",
    "price_levels",
    "studies",
    "The price index by calendar year.",
    ("year",),
    (
        YEAR,
        number("inflation", "December on December."),
        number("restatement", "From the year's average prices to the valuation date's."),
        number("closing_restatement", "The same, from those of its December."),
    ),
    published=False,
)

ISSUES = Table(
    "staging",
    "issues",
    "studies",
    "New business with a sum assured.",
    ("plan", "year"),
    (
        PLAN,
        YEAR,
        Column("policies", "BIGINT", "Policies issued and taken."),
        SUM_ASSURED,
        number("largest_sum", "Of any one of them."),
    ),
    published=False,
)

COMPLETION_DAYS = Table(
    "staging",
    "completion_days",
    "studies",
    "The gross-up of a death on each day, in each period, where it is not 1.",
    ("period", "day"),
    (PERIOD, Column("day", "DATE", "The day of the death."), _FACTOR),
    published=False,
)

CELLS = Table(
    "staging",
    "exposure_cells",
    "studies",
    "Exposure summed once, at the finest grain that any study needs.",
    (),
    (
        PERIOD,
        *_LIFE,
        _COMPLETE,
        _CALENDAR,
        *DIMENSIONS,
        Column("covers_death", "BOOLEAN", "Whether it belongs in the mortality study."),
        Column("is_rider", "BOOLEAN", "Whether it is no basic cover."),
        EXTRA_MORTALITY,
        Column("owes_premium", "BOOLEAN", "Whether another premium is due after the policy year."),
        Column("closing_year", "INTEGER", "The calendar year of the policy year's last day."),
        Column("closed_lately", "BOOLEAN", "Whether it closes in the period's last twelve months."),
        number("mortality_exposure", "Policy years exposed to death."),
        *(column for column in _DEATHS[1:] if not column.name.startswith("expected")),
        number("completed_squared", "The sum of the squares of the deaths' gross-up factors."),
        number("lapse_exposure", "Policy years exposed to lapse."),
        number("lapse_exposure_amount", "That times the sum assured."),
        number("lapse_exposure_amount_squared", "That times its square."),
        *(column for column in _LAPSES if "lapse" in column.name),
        Column(
            "is_paid_up", "BOOLEAN", "Whether made paid-up, and so in no published lapse table."
        ),
        *(
            number(f"ceded_{name}", f"The reinsured part of {name}; empty if there is none.")
            for name in ("exposure_amount", "death_amount", "completed_amount")
        ),
    ),
    published=False,
)

UNPAID_LAPSES = Table(
    "staging",
    "unpaid_lapses",
    "studies",
    "The lapses that the lapse study dates at paid_to, which is before their date in the files.",
    ("policy_id",),
    (
        POLICY_ID,
        Column("sequence", "INTEGER", "The span of the policy's history that the lapse ended."),
        Column("lapse_date", "DATE", "The date to which premiums were paid."),
        Column("known_on", "DATE", "The day from which the lapse was known."),
    ),
    published=False,
)

LAPSE_DELAYS = Table(
    "staging",
    "lapse_delays",
    "studies",
    "How long after its end a policy year is still open to unprocessed lapses, in each period.",
    ("period",),
    (PERIOD, Column("days", "INTEGER", "The days that must pass before the year is complete.")),
    published=False,
)

FLOWS = Table(
    "staging",
    "flow_cells",
    "studies",
    "The premiums that the policies' terms called for in each calendar year, in the reporting "
    "currency.",
    (),
    (
        YEAR,
        PLAN,
        AGE,
        POLICY_YEAR,
        Column("premium_years", "INTEGER", "The years of premiums at this age."),
        number("premiums", "The tariff premiums due."),
    ),
    published=False,
)
