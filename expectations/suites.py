"""The suite of each input table."""

from tarifa.load import inputs
from tarifa.load.payable_tables import BENEFITS_DUE
from tarifa.warehouse.declarations import Table

from . import book, payables, series, triangles
from .rules import Rule, declared_rules

SUITES: dict[Table, tuple[Rule, ...]] = {
    table: (*declared_rules(table), *rules)
    for table, rules in [
        (inputs.POLICIES, book.POLICY_RULES),
        (inputs.EXTRACTS, book.EXTRACT_RULES),
        (inputs.MOVEMENTS, book.MOVEMENT_RULES),
        (inputs.CLAIMS, book.CLAIM_RULES),
        (BENEFITS_DUE, payables.PAYABLE_RULES),
        (inputs.TRIANGLES, triangles.TRIANGLE_RULES),
        (inputs.EXPENSES, series.EXPENSE_LEDGER_RULES),
        (inputs.INVESTMENTS, series.INVESTMENT_RULES),
        (inputs.EXPENSE_ENTRIES, ()),
        (inputs.INVESTMENT_BALANCES, ()),
        (inputs.ACCOUNTS, (book.KNOWN_PLAN,)),
        (inputs.TARIFFS, (book.KNOWN_PLAN, *series.TARIFF_RULES)),
        (inputs.MORTALITY_TABLES, series.TABLE_RULES),
        (inputs.CURVES, ()),
        (inputs.INDICES, series.INDEX_RULES),
    ]
}
