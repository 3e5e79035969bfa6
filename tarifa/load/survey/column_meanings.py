"""What a column means, as a question puts it."""

from tarifa.messages import Later, language, translated
from tarifa.warehouse.declarations import Column

_GUESSED = (
    Later("Premium payments a year; 1 if empty."),
    Later("The insured's, within the policy."),
    Later("basic, or a rider's code."),
    Later("The policy's own years of cover, from issue; 99 or more for life."),
    Later("Its own years of premiums; 99 or more for the whole cover."),
    Later("One payment of the premium, which gives annual_premium."),
    Later("The share added to its death rates: 0.5 for 50% more."),
    Later("Yearly, in the policy's currency."),
    Later("The part of the sum assured that is reinsured."),
    Later("The day on which its cover ends."),
    Later("The day the company learnt of it."),
    Later("That of its amounts; the reporting currency if empty."),
    Later("This row's payment."),
    Later("The day of that payment."),
    Later("What was left to pay after this row."),
    Later("paid, pending or rejected."),
    Later("The account's number."),
    Later("As in the file."),
    Later("The month's investment costs."),
    Later("That in which it is owed; the reporting currency if empty."),
    Later("The day it was paid; empty if it is unpaid."),
)
"""The descriptions of the columns that have `hints`, listed so that each has a translation."""


def described(column: Column) -> str:
    """The name stands alone if its description is not in the language of the moment."""
    if language() != "en" and column.description not in (text.key for text in _GUESSED):
        return column.name
    return f"{column.name} ({translated(column.description).rstrip('.')})"
