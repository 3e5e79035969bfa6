"""What the total to book leaves out, as the workbook and the report both say it."""

from collections.abc import Iterator

from tarifa.messages import listed

from .booked import Booked, labels
from .published_close import grouped
from .wording import Words


def omissions(booked: Booked) -> Iterator[str]:
    words = Words(booked.closed.words.language, "reserves")
    if untested := [row for row in booked.balances if row["amount"] is None]:
        names = "; ".join(
            f"{words.term('reserve', reserve)}, "
            f"{listed((labels(words, row)[1] for row in rows), 3)}"
            for reserve, rows in grouped(untested, "reserve").items()
        )
        yield words("untested_lines", count=len(untested), names=names)
    held = {row["reserve"] for row in booked.balances}
    if not held & {"mathematical", "unexpired_risk"}:
        yield words("no_policies")
    if absent := [words.term("reserve", r) for r in ("ibnr", "claims_payable") if r not in held]:
        yield words("absent", reserves="; ".join(absent))
