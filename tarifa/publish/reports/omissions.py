"""What the total to book leaves out, as the workbook and the report both say it."""

from collections.abc import Iterator

from .booked import Booked
from .wording import Words


def omissions(booked: Booked) -> Iterator[str]:
    words = Words(booked.closed.words.language, "reserves")
    if untested := sum(row["amount"] is None for row in booked.balances):
        yield words("untested_lines", count=untested)
    held = {row["reserve"] for row in booked.balances}
    if not held & {"mathematical", "unexpired_risk"}:
        yield words("no_policies")
    if absent := [words.term("reserve", r) for r in ("ibnr", "claims_payable") if r not in held]:
        yield words("absent", reserves="; ".join(absent))
