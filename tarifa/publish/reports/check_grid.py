"""The checks that a tariff fails, as a table for the report and the technical notes."""

from tarifa.messages import listed

from .page import Grid
from .published_close import Row, grouped
from .wording import NOTHING, Words, number

_MOST_ROWS, _NAMED_PLANS = 25, 3


def check_grid(failed: list[Row], language: str) -> Grid:
    words, counts = Words(language), ("rates_failing", "youngest", "oldest")
    if len(failed) > _MOST_ROWS:
        failed = _together(failed)
    rows = [
        [
            row["plan"],
            words.term("tariff_check", row["tariff_check"]),
            row["reason"] or NOTHING,
            *(number(row[name]) for name in counts),
        ]
        for row in failed
    ]
    headers = words.names("plan", "tariff_check", "reason", *counts)
    return Grid(words("tariff_checks"), headers, rows, labels=3, note=words("tariff_checks_note"))


def _together(failed: list[Row]) -> list[Row]:
    """One row for all the plans that fail a check with the same reason, or with none."""
    return [
        rows[0]
        | {
            "plan": listed((row["plan"] for row in rows), _NAMED_PLANS),
            "rates_failing": sum(row["rates_failing"] for row in rows),
            "youngest": min(row["youngest"] for row in rows),
            "oldest": max(row["oldest"] for row in rows),
        }
        for rows in grouped(failed, "tariff_check", "reason").values()
    ]
