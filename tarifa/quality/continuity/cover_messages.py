"""What the gate says of a pair of lists of covers: the file, what changed, and an example."""

from collections.abc import Sequence
from typing import Any

from tarifa.messages import Later, tr

from .comparisons import Comparison

Row = dict[str, Any]

_WHAT_CHANGED = {
    "files": Later(
        "{file} has no successor at {date}. Its covers ({count:,}) are in no other file, and no "
        "movement explains that."
    ),
    "columns": Later(
        "{file} does not fill the same columns as at {since}: {columns}. For {policy}, {name} was "
        "{was} and is {now}."
    ),
    "ids": Later(
        "{file} does not have the ids of {since}: {count:,} of {covers:,} covers have gone, such "
        "as {example}, and old covers have come under new ids, such as {other}."
    ),
    "exits": Later(
        "{file} lacks {count:,} of the {covers:,} covers in force at {since}, such as {example}, "
        "and no movement explains that."
    ),
    "entries": Later(
        "{file} has {count:,} covers that were not in force at {since}, such as {example}. They "
        "are not new business, and no movement explains them."
    ),
    "new_portfolio": Later(
        "{file} has {count:,} old covers that no earlier file had, such as {example}. They are "
        "taken for a new portfolio. If they are not, the file of {since} was not whole."
    ),
    "amounts": Later(
        "{file} has other amounts than at {since} for {count:,} of {covers:,} covers, and no "
        "movement explains that: {columns}. For {policy}, {name} was {was} and is {now}."
    ),
    "terms": Later(
        "{file} has other terms than at {since} for {count:,} of {covers:,} covers, and no "
        "movement explains that: {columns}. For {policy}, {name} was {was} and is {now}."
    ),
    "unchanged": Later(
        "{file} has the same {covers:,} covers as at {since}, and not one has changed. It looks "
        "like a copy of the earlier extract."
    ),
}


def described(
    result: Comparison,
    found: Sequence[Row],
    columns: Sequence[Row],
    sum_assured: float | None,
    currency: str,
) -> str:
    """`found` has what is unexplained, with the covers that went first, and `columns` its parts."""
    values: Row = {"file": result.file, "date": result.date, "since": result.compared_with}
    values["covers"] = result.tested
    if found:
        values |= {key: found[0][key] for key in ("count", "example")}
        values["other"] = found[-1]["example"]
    if columns and columns[0]["name"]:
        policy, *cells = columns[0]["example"]
        was, now = (tr("(empty)") if cell is None else cell.removesuffix(".0") for cell in cells)
        listed = ", ".join(f"{column['name']} ({column['count']:,})" for column in columns)
        values |= {"columns": listed, "policy": policy, "name": columns[0]["name"]}
        values |= {"was": was, "now": now}
    said = _WHAT_CHANGED[result.test].say(**values)
    if not sum_assured:
        return said
    amount = tr(
        "Their sum assured is {amount:,.0f} {currency}.", amount=sum_assured, currency=currency
    )
    return f"{said} {amount}"
