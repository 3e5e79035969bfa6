"""The tables of the mortality and lapse studies."""

from tarifa.load.context import PERIOD
from tarifa.load.inputs import DIMENSIONS
from tarifa.warehouse.columns import (
    EXTRA_MORTALITY,
    ISSUE_AGE,
    PLAN,
    POLICY_ID,
    POLICY_YEAR,
    SEX,
    SMOKER,
)
from tarifa.warehouse.declarations import Column, Table, number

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
