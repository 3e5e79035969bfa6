"""Record a warning. One that is repeated for several plans is given once, for them all."""

from math import isfinite

from tarifa.messages import Listed, Message, listed, tr

from .audit import WARNINGS
from .sql import Connection, records

_SAME = "table_name = ? and subject = ?"


def known_amount(amount: float | None) -> float | None:
    """Never 0, which would say that a warning does not matter when the 0 may be the very fault."""
    return abs(amount) if amount and isfinite(amount) and round(amount) else None


def record_warning(
    connection: Connection,
    table: str,
    message: str,
    at_stake: float | None,
    policies: str | None = None,
) -> None:
    """A message is about the plans in its value `plans`, or the one in `plan`.

    Those with `plans` merge if they have the same key and their other values are the same.
    """
    at_stake = known_amount(at_stake)
    values = dict(message.values) if isinstance(message, Message) else {}
    plans = [str(values["plan"])] if "plan" in values else []
    subject, shown = str(message), values.pop("plans", None)
    if isinstance(message, Message) and isinstance(shown, Listed):
        plans = list(shown.names)
        if "count" not in values:  # its wording would depend on the number
            subject = repr((message.key, {name: str(value) for name, value in values.items()}))
    repeats = f"from {WARNINGS} where {_SAME}"
    for earlier in records(connection, repeats, table, subject):
        known = earlier["plans"] or []
        if set(plans) <= set(known):
            return
        assert isinstance(message, Message)
        plans = list(dict.fromkeys([*known, *plans]))
        message = tr(message.key, **values, plans=listed(plans))
        # A part is not given out as the whole.
        at_stake = earlier["at_stake"] + at_stake if earlier["at_stake"] and at_stake else None
        connection.execute(f"delete from {WARNINGS} where {_SAME}", [table, subject])
    connection.execute(
        f"insert into {WARNINGS} values (?, ?, ?, ?, ?, ?)",
        [table, str(message), plans or None, at_stake, subject, policies],
    )
