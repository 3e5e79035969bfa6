"""The recoverables, and the tables that are empty unless the best-estimate basis is booked."""

from dataclasses import replace

from tarifa.adequacy.gross_premium.monthly_flows import MEASURES
from tarifa.adequacy.gross_premium.tables import CELL_KEY, UNIT_VALUES
from tarifa.load.context import DEFAULT_PROBABILITY, REINSURER, TREATY
from tarifa.load.inputs import TRIANGLE
from tarifa.reserves.tables import NET_OF_REINSURANCE
from tarifa.warehouse.columns import CURRENCY, PLAN, POLICY_ID
from tarifa.warehouse.declarations import Column, Table, number

_LINE = Column("line", "VARCHAR", "unexpired_risk, ibnr or claims_payable.")
_GROUP = Column(
    "risk_group",
    "VARCHAR",
    "term_up_to_10, term_over_10, endowment_up_to_10, endowment_over_10, whole_life, annuity, "
    "rider or short_term.",
)
_CURRENCY = replace(CURRENCY, description="That of the obligations. Amounts are converted from it.")
_BEST_ESTIMATE = number("best_estimate", "Gross of reinsurance, on the curve of its currency.")
_DEVIATION = number("deviation", "What adverse experience would add to it, on the share retained.")
_DURATION = number("duration", "The discounted years for which the obligations persist.")
_MARGIN = number("risk_margin", "The cost of the capital that it ties up.")
_FLOOR = number("floor_added", "What raises each policy to its floor, or to its fund.")
_RESERVE = number("reserve", "To book: best_estimate + risk_margin + floor_added.")
_INTEREST = number("interest_effect", "The reserve at the plans' technical rates, less this one.")
_RECEIVABLES = number("receivables", "Premiums left out as already owed, less their costs.")
_AMOUNTS = (
    _BEST_ESTIMATE,
    _DEVIATION,
    _MARGIN,
    _FLOOR,
    _RESERVE,
    _INTEREST,
    _RECEIVABLES,
    *NET_OF_REINSURANCE,
)

TECHNICAL = Table(
    "reserves",
    "technical",
    "adequacy",
    "The reserves on the best-estimate basis, in the reporting currency.",
    ("line", "risk_group", "currency"),
    (
        _LINE,
        replace(
            _GROUP,
            description=f"{_GROUP.description} For IBNR, its triangle. For claims payable: claims, "
            "maturities or surrenders.",
        ),
        _CURRENCY,
        _BEST_ESTIMATE,
        replace(_DEVIATION, description=f"{_DEVIATION.description} At least 0."),
        number("capital_base", "Its share of the solvency capital, by its deviation."),
        _DURATION,
        _MARGIN,
        _FLOOR,
        _RESERVE,
        _INTEREST,
        Column("currency_class", "VARCHAR", "national, foreign or indexed."),
        Column("margin_is_estimate", "BOOLEAN", "Whether tarifa's own shocks gave the capital."),
        *NET_OF_REINSURANCE,
    ),
)

TECHNICAL_POLICIES = Table(
    "reserves",
    "technical_policies",
    "adequacy",
    "Each policy's reserve for unexpired risk on the best-estimate basis.",
    ("policy_id",),
    (POLICY_ID, PLAN, _GROUP, _CURRENCY, *_AMOUNTS),
)

TECHNICAL_PLANS = Table(
    "reserves",
    "technical_plans",
    "adequacy",
    "Those reserves, added up by plan.",
    ("plan", "risk_group", "currency"),
    (PLAN, _GROUP, _CURRENCY, Column("policies", "BIGINT", "In force."), *_AMOUNTS),
)

RECOVERABLES = Table(
    "reserves",
    "recoverables",
    "adequacy",
    "What reinsurers owe against the reserves that are booked: an asset, in the reporting "
    "currency.",
    ("line", "treaty", "plan", "triangle", "currency"),
    (
        _LINE,
        replace(TREATY, description="Empty for ceded sums of the file that no treaty describes."),
        REINSURER,
        replace(PLAN, description="Empty for IBNR."),
        replace(TRIANGLE, description="For IBNR, its triangle."),
        _CURRENCY,
        number("ceded", "The treaty's part of the reserve."),
        DEFAULT_PROBABILITY,
        number("recoverable", "ceded x (1 - default_probability); 0 where there is no treaty."),
    ),
)

BRIDGE = Table(
    "reserves",
    "bridge",
    "adequacy",
    "From the total on the net premium basis to that on the best-estimate basis.",
    ("position",),
    (
        Column("position", "INTEGER", "The step's place."),
        Column("step", "VARCHAR", "net_premium, each difference in turn, and best_estimate."),
        number("amount", "The steps before the last add up to it."),
    ),
)

SCENARIOS = ("booked", "loaded", "technical")
"""A cell is valued as it is booked, on loaded mortality, and at its plan's technical rate."""

BOOKING_VALUES = Table(
    "staging",
    "booking_values",
    "adequacy",
    "For each of today's cells, the value of one unit of each amount in each scenario.",
    (),
    (
        *(column for column in UNIT_VALUES.columns if column.name in CELL_KEY),
        *(
            number(f"{scenario}_{measure}_{position}", "As in staging.unit_values.")
            for scenario in SCENARIOS
            for measure in MEASURES
            for position in ("after", "before")
        ),
        _DURATION,
    ),
    published=False,
)

IBNR_RISKS = Table(
    "staging",
    "ibnr_risks",
    "adequacy",
    "Each booked triangle's IBNR, discounted.",
    ("triangle",),
    (
        Column("triangle", "VARCHAR", "The triangle's name."),
        _BEST_ESTIMATE,
        replace(_DEVIATION, description="Its 99.5th percentile less its mean, before reinsurance."),
        _DURATION,
    ),
    published=False,
)

SHORT_TERM_RISKS = Table(
    "staging",
    "short_term_risks",
    "adequacy",
    "What short-term cover is valued on.",
    ("plan", "currency"),
    (PLAN, CURRENCY, number("loaded_loss_ratio", "Its 99.5th percentile."), _DURATION),
    published=False,
)

BOOKING_TERMS = Table(
    "staging",
    "booking_terms",
    "adequacy",
    "One row on the best-estimate basis, and none otherwise.",
    (),
    (
        number("solvency_capital", "That given for the date, or else that of tarifa's shocks."),
        Column("is_estimate", "BOOLEAN", "Whether it is that of the shocks."),
        number("other_deviation", "That of the company's other lines of business."),
        number("cost_of_capital", "Yearly."),
        Column("policy_floor", "VARCHAR", "none, zero or surrender_value."),
    ),
    published=False,
)
